"""The methods that follow posture and activity from one accelerometer."""
