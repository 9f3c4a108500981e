"""Tries the blueprint's question to the resident, and what it sends to an iPhone, in a real Home Assistant.

    python -m benchmarks.home_assistant.blueprint PYTHON

PYTHON is as for the main trial. The attention sensor is set from here, and a second phone stands in for the
speaker. Any failure ends with an assertion.
"""

import socket
import sys
import tempfile
import time
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from benchmarks.home_assistant.instance import Instance, Phone, until
from support.mosquitto import Mosquitto

ATTENTION = "binary_sensor.hearthwise_a_home_with_a_name_of_some_length_needs_attention"
ANSWER_WITHIN_S = 4
QUESTION = "Are you all right?"


def alert(name, rule="UnusuallyQuiet", severity="warning", acknowledged=False):
    return {"id": name, "rule": rule, "severity": severity, "message": name, "acknowledged": acknowledged}


def messages(phone, count, then_wait=1):
    until(f"{count} message(s)", lambda: len(phone.shown) >= count)
    time.sleep(then_wait)
    shown, phone.shown[:] = [*phone.shown], []
    return shown


def words(phone, count, then_wait=1):
    return [each["message"] for each in messages(phone, count, then_wait)]


def try_it(ha):
    phone, speaker = Phone(ha, "phone"), Phone(ha, "speaker")
    apple = {"app_version": "1", "device_name": "phone", "manufacturer": "Apple", "model": "iPhone"}
    ha.call(f"webhook/{phone._webhook}", {"type": "update_registration", "data": apple})

    def show(*alerts):
        ha.call(f"states/{ATTENTION}", {"state": "on" if alerts else "off", "attributes": {"alerts": alerts}})

    def automate(action):
        given = {
            "attention": ATTENTION,
            "phone": phone.device,
            "unwatched_after": {"seconds": 1},
            "ask": [{"action": action, "data": {"message": QUESTION}}],
            "answer_within": {"seconds": ANSWER_WITHIN_S},
        }
        ha.automate(
            "alerts", {"use_blueprint": {"path": "hearthwise/alerts_on_the_phone.yaml", "input": given}}
        )
        time.sleep(2)

    show()
    automate("notify.mobile_app_speaker")
    show(alert("moved"))
    assert words(speaker, 1, 0) == [QUESTION]
    show()
    assert words(phone, 0, ANSWER_WITHIN_S + 1) == []
    print("the resident was asked and moved, and the phone heard nothing")

    show(alert("still"))
    assert words(speaker, 1, 0) == [QUESTION]
    show(alert("still"), alert("fallen", "NoSignOfLife", "urgent"))
    assert words(phone, 2) == ["fallen", "still"]
    show(alert("still", acknowledged=True), alert("fallen", "NoSignOfLife", "urgent"))
    assert words(phone, 1) == ["Seen: still"]
    show()
    cleared, over = messages(phone, 2)
    assert (cleared["message"], over["message"]) == ("clear_notification", "Over: fallen")
    assert cleared["data"]["tag"] == over["data"]["tag"]
    show(alert("door", "FrontDoorLeftOpen"))
    assert (words(phone, 1), speaker.shown) == (["door"], [])
    show()
    assert words(phone, 1) == ["Over: door"]
    print("an unanswered warning reached the phone, and an urgent alert did not wait for it")

    automate("tts.no_such_action")
    show(alert("unasked"))
    assert words(phone, 1) == ["unasked"]
    print("a speaker that failed did not keep the warning from the phone")

    ha.call(f"states/{ATTENTION}", {"state": "unavailable"})
    [offline] = messages(phone, 1)
    assert offline["data"]["push"] == {"interruption-level": "critical"}
    assert len(offline["data"]["tag"]) <= 64
    show(alert("unasked"))
    assert words(phone, 3) == ["clear_notification", "Hearthwise is back.", "unasked"]
    show()
    assert words(phone, 1) == ["Over: unasked"]
    print("the warning that Hearthwise is offline was critical, and was taken back")


def main():
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("Home Assistant looks for its network, so run this under `unshare -n` with loopback up")
    with (
        tempfile.TemporaryDirectory() as name,
        Mosquitto(folder := Path(name)) as broker,
        Instance(sys.argv[1], folder / "ha", broker.port, days=1) as ha,
    ):
        try:
            try_it(ha)
        except BaseException:
            print((ha.folder / "errors.log").read_text())
            raise


if __name__ == "__main__":
    main()
