"""Changes of routine in real homes. To be quick, it takes every second home whose log can carry a change."""

from benchmarks.activities import routine
from benchmarks.datasets.packed import unpacked


def test_changes_are_found_within_days_and_untouched_homes_are_mostly_left_in_peace(data):
    bench, homes = routine.independent(data), sorted(unpacked(data, "tihm").iterdir())
    chosen = [home for home in homes if routine.cases(bench, bench.read(home))[1]][::2]
    found = routine.figures(bench, [routine.measure(bench, home) for home in chosen])
    assert found["changes"] >= 15
    assert found["found"] >= 0.85
    assert found["median days"] <= 3
    assert found["untouched a month"] <= 0.5
    assert found["info a month"] <= 2
