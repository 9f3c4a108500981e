"""A small home whose every name holds markup, and ways to talk to its page."""

import json
import time
from contextlib import closing
from http.client import HTTPConnection
from typing import NamedTuple
from urllib.parse import urlsplit

from hearthwise.domain.time import iso, local
from support.homes import both, script, some, write_home
from support.mosquitto import PATIENCE

MARKUP = '<img src=x onerror="alert(1)">'
NAME, ROOM, SPARE = f"home {MARKUP}", f"nook {MARKUP}", f"spare {MARKUP}"
ESCAPE = "</script><b>$& ${script}"
TURTLE = f"""
:Tea a owl:Class ; rdfs:subClassOf hw:Activity ; rdfs:label "making tea" ; hw:summarisedBy "count" ;
    hw:evidence [ rdfs:label "boiling" ; hw:when hw:Kettle ; hw:supports 0.9 ] ,
                [ rdfs:label "milk" ; hw:when hw:Fridge ; hw:supports 0.3 ] .
:Rest a owl:Class ; rdfs:subClassOf hw:Activity ; rdfs:label "resting" ; hw:summarisedBy "time" ;
    hw:evidence [ rdfs:label "in bed" ; hw:when hw:Bed ; hw:supports 0.9 ] .
:Odd a owl:Class ; rdfs:subClassOf hw:Activity ; rdfs:label '''odd {ESCAPE}''' ; hw:summarisedBy "count" ;
    hw:evidence [ rdfs:label '''sign {ESCAPE}''' ; hw:when hw:Wardrobe ; hw:supports 0.9 ] ;
    hw:pausesUpTo "10 min" .
:Draught a owl:Class ; rdfs:subClassOf hw:Alert ; rdfs:label "window open" ;
    hw:severity "warning" ; hw:message '''It is open. {ESCAPE}''' ;
    hw:forEach :WindowOpen ; hw:pausesUpTo "0 s" .
:WindowOpen a owl:Class ; rdfs:subClassOf hw:SensorState ;
    owl:equivalentClass {both("hw:On", some("hw:stateOf", some("hw:attachedTo", "hw:Window")))} .
:OddHour a owl:Class ; rdfs:subClassOf hw:Alert ; rdfs:label "unusual time" ; hw:habit "time" ;
    hw:threshold 0.98 ; hw:pausesUpTo "1 h" ; hw:severity "info" ; hw:message "Unusual: {{finding}}." .
"""


URGENT = f"""
:Thawing a owl:Class ; rdfs:subClassOf hw:Alert ; rdfs:label "fridge open" ; hw:severity "urgent" ;
    hw:message '''Shut it. {ESCAPE}''' ; hw:when hw:Fridge ; hw:pausesUpTo "0 s" .
:Rest hw:dayEndsAt "18:00" .
"""


def write_small_home(folder, *, urgent=False, **keys):
    sensors = {
        "kettle": "kitchen power Kettle",
        "fridge": "kitchen contact Fridge",
        "window": "kitchen contact Window",
        "bed": "bedroom pressure Bed",
        "cupboard": {"room": ROOM, "kind": "contact", "object": "Wardrobe"},
        SPARE: {"room": ROOM, "kind": "motion"},
    }
    rooms = {"kitchen": "Kitchen", "bedroom": "Bedroom", ROOM: "Hall"}
    return write_home(folder, sensors, TURTLE + URGENT * urgent, **{"name": NAME, "rooms": rooms} | keys)


def teatimes(days):
    """A script with tea at eight on each of some days."""
    return ";".join(f"{24 * day + 8}:00-{24 * day + 8}:04 kettle" for day in range(days))


def eventually(condition):
    deadline = time.monotonic() + PATIENCE
    while not (result := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return result


class Answer(NamedTuple):
    status: int
    headers: object
    text: str

    @property
    def json(self):
        return json.loads(self.text)


def call(url, path, method="GET", body=None, **headers):
    """Make one request. Underscores in the names of headers stand for hyphens."""
    content = body if isinstance(body, bytes | None) else json.dumps(body).encode()
    with closing(HTTPConnection(urlsplit(url).netloc, timeout=PATIENCE)) as connection:
        connection.request(method, path, content, {k.replace("_", "-"): v for k, v in headers.items()})
        response = connection.getresponse()
        return Answer(response.status, response.headers, response.read().decode())


class Served(NamedTuple):
    """A service on a broker, with its page at `url`."""

    listener: object
    url: str

    @property
    def served(self):
        return self.listener.served

    def live(self, text):
        """Publish a script, and wait until the service has stored it."""
        readings, zone = script(text), self.served.history.timezone
        for each in readings:
            value = "unavailable" if each.value is None else each.value
            self.listener.send(each.sensor, value, iso(local(each.time, zone)))
        eventually(lambda: (self.served.history.period() or (0, 0))[1] >= readings[-1].time)
        self.served.acknowledge("nothing").result(PATIENCE)  # By now it has also told its listeners.

    def api(self, path, method="GET", body=None, **headers):
        return call(self.url, f"/api/v1/{path}", method, body, **headers)
