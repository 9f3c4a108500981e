"""The option that names a Home Assistant."""

import click

home_assistant_option = click.option(
    "--home-assistant",
    metavar="URL",
    help="Take sensors from this Home Assistant, such as http://homeassistant.local:8123. Its token is read "
    "from HEARTHWISE_HA_TOKEN, or from the file that HEARTHWISE_HA_TOKEN_FILE names.",
)
