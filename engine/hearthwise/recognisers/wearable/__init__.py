"""Posture, changes of posture and falls from a body-worn accelerometer.

`recogniser.Recogniser` takes `samples.Samples` and gives `segments.Segment`s. The samples come from
`files` or `payloads`, and the model from `model_file` or `shipped`.
`method.Classifier` is what a method provides.
"""
