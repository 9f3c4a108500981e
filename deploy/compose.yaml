# HEARTHWISE_CONFIG=FOLDER docker compose -f deploy/compose.yaml up -d
# FOLDER holds home.yaml and its ontologies. Without it, the example flat is served.
name: hearthwise

services:
  hearthwise:
    build: {context: .., dockerfile: deploy/Dockerfile}
    restart: unless-stopped
    init: true
    stop_grace_period: 30s
    depends_on: [mosquitto]
    volumes:
      - ${HEARTHWISE_CONFIG:-../examples/flat}:/config:ro
      - journal:/data

  mosquitto:
    image: eclipse-mosquitto:2
    restart: unless-stopped
    # This machine only. Give mosquitto.conf a password file before opening it to the network.
    ports: ["127.0.0.1:1883:1883"]
    volumes:
      - ./mosquitto.conf:/mosquitto/config/mosquitto.conf:ro
      - broker:/mosquitto/data

volumes:
  journal:
  broker:
