# HEARTHWISE_CONFIG=FOLDER docker compose -f deploy/compose.yaml up -d
# FOLDER holds home.yaml and its ontologies. Without it, the example flat is served.
# The page is at http://127.0.0.1:8470/, and asks for the token in HEARTHWISE_WEB_TOKEN.
name: hearthwise

services:
  hearthwise:
    build: {context: .., dockerfile: deploy/Dockerfile}
    restart: unless-stopped
    init: true
    stop_grace_period: 30s
    depends_on: [mosquitto]
    command: run --home /config/home.yaml --state /data/state --broker mqtt://mosquitto:1883 --log json --web 0.0.0.0:8470
    environment:
      HEARTHWISE_WEB_TOKEN: ${HEARTHWISE_WEB_TOKEN:?the page needs a token, such as openssl rand -hex 16 makes}
      HEARTHWISE_WEB_URL: ${HEARTHWISE_WEB_URL:-}
    # This machine only. Take the address away to open the page to the network.
    ports: ["127.0.0.1:8470:8470"]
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
