# `assemble` adds the version.
name: Hearthwise
slug: hearthwise
description: Tells what is happening at home from the sensors that you have, and alerts when something is wrong
arch: [aarch64, amd64]
homeassistant: 2024.11.0
startup: application
timeout: 30

homeassistant_api: true
services: ["mqtt:need"]
map:
  - {type: addon_config, read_only: false}

ingress: true
ingress_port: 8470
panel_admin: false
panel_icon: mdi:home-heart
panel_title: Hearthwise
watchdog: "tcp://[HOST]:[PORT:8470]"

# Ingress needs a login, so a link in a message goes to a port of its own. It is closed until it is given a number.
ports: {8470/tcp: null}
ports_description: {8470/tcp: Links by which contacts answer an alert}
options: {}
schema: {web_url: "url?"}

backup: hot
backup_pre: python /opt/hearthwise/snapshot.py take /data
backup_post: python /opt/hearthwise/snapshot.py drop /data
backup_exclude: ["*/cache"]
