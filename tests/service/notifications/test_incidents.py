"""A warning and the urgent alert that follows it are one incident on the phone."""

import json
from urllib.parse import urlsplit

from support.homes import PREFIXES, at
from support.web import call, eventually

GALE = """
:Gale a owl:Class ; rdfs:subClassOf hw:Alert ; rdfs:label "window open for long" ; hw:severity "urgent" ;
    hw:message "Open for {duration}." ; hw:forEach :WindowOpen ; hw:lastsAtLeast "1 h" ; hw:pausesUpTo "0 s" .
"""


def test_the_warnings_link_leads_to_the_emergency_and_its_end_is_told_once(write, run, receiver, tmp_path):
    file = write({"ann": {}, "bob": {"severities": "warning"}})
    (tmp_path / "gale.ttl").write_text(PREFIXES + GALE)
    fields = json.loads(file.read_text())
    file.write_text(json.dumps(fields | {"ontologies": [*fields["ontologies"], "gale.ttl"]}))
    with run("readings") as home:
        home.listener.send("window", "on", at("8:00"))
        link = urlsplit(eventually(lambda: receiver.of("ann"))[0].link).path
        eventually(lambda: receiver.of("bob"))
        home.listener.send("fridge", "off", at("9:30"))
        eventually(lambda: "URGENT" in receiver.leads("ann"))
        assert "Open for 1 h 30 min" in call(home.url, link).text

        page = call(home.url, link, "POST", b"note=%3Cb%3E5+min").text
        assert "raised at 09:00" in page
        assert "ann answered at 09:30. Note: &quot;&lt;b&gt;5 min&quot;" in page
        eventually(lambda: all("Answered" in receiver.leads(each) for each in ("ann", "bob")))
        name = home.host.served.present.alerts[0].id
        call(home.url, f"/api/v1/alerts/{name}/close", "POST", {"found": "all_right", "by": "Ann"})
        eventually(lambda: not json.loads((tmp_path / "state" / "notifications.json").read_text())["cases"])
    assert receiver.leads("ann") == ["Worth a look", "URGENT", "Answered", "Closed"]
    assert receiver.leads("bob") == ["Worth a look", "Answered", "Closed"]
    assert receiver.of("bob")[-1].body.startswith("Ann closed it at 09:30 on 2 March: real, and all is right")
