"""The example behind the benchmark of fusion."""

import pytest

from support.homes import EXAMPLES, at, script, start


@pytest.fixture
def benchmark():
    from benchmarks.datasets import fusion_data
    from benchmarks.recognisers import fusion

    return fusion, fusion_data


def test_the_ontology_has_every_activity_and_slots_are_scored(benchmark):
    fusion, data = benchmark
    engine = start(EXAMPLES / "ucami" / "home.yaml")
    assert not engine.model.warnings
    assert set(data.ACTIVITIES.values()) <= engine.activities.keys()
    marks = [{"WashDishes", "Lunch"}, {"Lunch"}, set(), {"WashDishes"}]
    slots = [data.Slot(at("12:00") + n * data.SLOT, frozenset(each)) for n, each in enumerate(marks)]
    run = data.Run("day", "run", script("12:00:10-12:00:40 D05"), [], None, [], slots)
    found = fusion.answers(engine.home, engine.model, [run])
    assert [answer for _, _, answer in found] == ["WashDishes", "WashDishes", None, None]
    assert fusion.accuracy(found) == 0.5
