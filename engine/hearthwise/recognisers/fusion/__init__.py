"""From what recognisers conclude to the engine's opinions, alike for files and MQTT.

A kind of source implements `feed.Feed`, passes an `OpinionThrottle`, and takes a line in `feeds_of`.
"""
