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
panel_icon: mdi:home-heart
panel_title: Hearthwise
watchdog: "tcp://[HOST]:[PORT:8470]"

# A copy of a database that is in use may not open.
backup: cold
backup_exclude: ["*/cache"]
