"""Starts the add-on: asks the Supervisor for the broker, drafts a home file if there is none, and runs it.

python start.py SUPERVISOR_URL CONFIG_FOLDER DATA_FOLDER WEB_ADDRESS
"""

import json
import os
import subprocess
import sys
import time
from pathlib import Path
from urllib.parse import quote
from urllib.request import ProxyHandler, Request, build_opener

RETRY_S = 10
HEARTHWISE = str(Path(sys.executable).with_name("hearthwise"))


def find_broker(supervisor: str, token: str) -> tuple[str, str]:
    """Return the broker's address and password, once an add-on provides one."""
    request = Request(f"{supervisor}/services/mqtt", headers={"Authorization": f"Bearer {token}"})
    while True:
        try:
            with build_opener(ProxyHandler({})).open(request, timeout=30) as answer:
                mqtt = json.load(answer)["data"]
            user = f"{quote(mqtt['username'], safe='')}@" if mqtt.get("username") else ""
            scheme = "mqtts" if mqtt.get("ssl") else "mqtt"
            return f"{scheme}://{user}{mqtt['host']}:{mqtt['port']}", mqtt.get("password") or ""
        except (OSError, ValueError, KeyError) as error:
            print(f"waiting for a broker ({error}); install and start the Mosquitto app", file=sys.stderr)
            time.sleep(RETRY_S)


def main(supervisor: str, config: str, data: str, web: str) -> None:
    token = os.environ.get("SUPERVISOR_TOKEN") or sys.exit("error: only the Supervisor can start the add-on")
    broker, password = find_broker(supervisor, token)
    os.environ.update(HEARTHWISE_HA_TOKEN=token, HEARTHWISE_MQTT_PASSWORD=password)
    home, source = Path(config, "home.yaml"), ["--home-assistant", f"{supervisor}/core"]
    while not home.exists() and subprocess.call([HEARTHWISE, "init", *source, "--out", home]):
        time.sleep(RETRY_S)  # Home Assistant may still be starting.
    places = ["--home", home, "--state", Path(data, "state"), "--broker", broker, "--web", web]
    options = Path(data, "options.json")
    if options.exists() and (url := json.loads(options.read_text()).get("web_url")):
        places += ["--web-url", url]
    subprocess.call([sys.executable, Path(__file__).with_name("snapshot.py"), "restore", data])
    os.execv(HEARTHWISE, [HEARTHWISE, "run", *source, *places])


if __name__ == "__main__":
    main(*sys.argv[1:])
