"""From what recognisers conclude to the engine's opinions, alike for files and MQTT.

A kind of source implements `feed.Feed`, speaks through a `voice.Voice`, and takes a line in `feeds.feeds_of`.
"""
