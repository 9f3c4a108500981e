"""False alerts and the time to notice a collapse, in 28 real homes. Each half has the other half's curves."""

from benchmarks.activities import silences
from benchmarks.datasets.packed import unpacked

CEILINGS = {
    "urgent a month": 1.0,
    "worst home": 4.0,
    "warnings a month": 4.5,
    "day, hours": 4.5,
    "night, hours": 7.5,
    "collapses never urgent": 0.02,
    "not back, hours to a warning": 7.0,
}


def test_false_alerts_are_few_and_a_collapse_is_noticed(data):
    homes = sorted(unpacked(data, "tihm").iterdir())
    found = silences.figures(data, homes, silences.curves_for_each_half(homes))
    assert {name: found[name] for name, most in CEILINGS.items() if found[name] > most} == {}
