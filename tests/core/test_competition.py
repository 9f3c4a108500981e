import pytest

from support.homes import run, spans, write_home

SENSORS = {"tap": "kitchen flow KitchenTap", "pot": "kitchen item Stove", "sofa": "living pressure Sofa"}
SENSORS |= {
    "phone": "kitchen item Phone",
    "kettle": "kitchen switch Kettle",
    "toast": "kitchen switch Toaster",
}
TURTLE = """
:Rinsing rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:KitchenTap ; hw:supports 0.6 ] .
:FillingPot rdfs:subClassOf hw:Activity ; hw:excludes :Rinsing, :Resting ;
    hw:evidence [ hw:when hw:KitchenTap, hw:Stove ; hw:supports 0.9 ] .
:Resting rdfs:subClassOf hw:Activity ; hw:displacedBy hw:KitchenTap ; hw:evidence [ hw:when hw:Sofa ; hw:supports 0.7 ] .
:UsingWater rdfs:subClassOf hw:Activity ; hw:when hw:KitchenTap .
:Calling rdfs:subClassOf hw:Activity ; hw:evidence [ hw:whenAny hw:Phone, [ hw:when hw:Kettle, hw:Toaster ] ; hw:supports 0.95 ] .
:Brewing rdfs:subClassOf hw:Activity ; hw:excludes :Calling ; hw:pausesUpTo "10 min" ; hw:leadIn "1 min" ;
    hw:evidence [ hw:when hw:Kettle ; hw:supports 0.6 ] .
"""
DAY = "07:00-07:01 tap; 08:00-08:05 pot; 08:01-08:02 tap"


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("alone"), SENSORS, TURTLE)


@pytest.fixture(scope="module")
def together(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("together"), SENSORS, TURTLE, residents=2)


@pytest.mark.parametrize("home", ["alone", "together"])
def test_shared_evidence_goes_to_the_better_explanation_and_others_run_beside_it(home, request):
    events = run(request.getfixturevalue(home), DAY)
    assert spans(events, "Rinsing") == ["07:00-07:01"]
    assert spans(events, "FillingPot") == ["08:01-08:02"]
    assert spans(events, "UsingWater") == ["07:00-07:01", "08:01-08:02"]


@pytest.mark.parametrize(("home", "rival"), [("alone", "phone"), ("alone", "toast"), ("together", "toast")])
def test_the_loser_starts_again_only_where_the_winner_stopped(home, rival, request):
    events = run(request.getfixturevalue(home), f"11:00 sofa; 12:00-12:15 kettle; 12:03-12:06 {rival}")
    assert spans(events, "Calling") == ["12:03-12:06"]
    assert spans(events, "Brewing") == ["11:59-12:03", "12:06-12:15"]


def test_a_rival_costs_the_winner_some_belief(alone):
    won = next(event for event in run(alone, DAY) if event.activity == "FillingPot")
    own, rival = 0.9 * 0.95, 0.6 * 0.97
    assert won.belief == pytest.approx(own * (1 - rival) / (1 - own * rival), abs=1e-4)
    assert won.plausibility < 1


def test_one_persons_activity_does_not_end_the_others(alone, together):
    day = "07:30-08:30 sofa; 08:00-08:05 pot; 08:01-08:02 tap"
    assert spans(run(alone, day), "Resting")[0] == "07:30-08:01"
    assert spans(run(together, day), "Resting") == ["07:30-08:30"]
