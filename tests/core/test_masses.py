import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pyds import MassFunction

from hearthwise.core.belief.frames import joint_frame
from hearthwise.domain.masses import INACTIVE, UNCERTAIN, Mass, active, combine, compete, propagate

U, N, s = UNCERTAIN, INACTIVE, active
seeded = settings(derandomize=True, deadline=None, max_examples=150)
masses = st.tuples(*[st.integers(0, 20)] * 3).filter(sum).map(lambda m: Mass(*(x / sum(m) for x in m)))


def as_pyds(mass):
    return MassFunction({"t": mass.true, "f": mass.false, "tf": mass.unknown})


def conjunction(functions):
    joint = MassFunction({"tf": 1.0})
    for function in functions:
        joint = joint.combine_conjunctive(function, normalization=False)
    return joint["t"], joint["f"], joint["tf"], joint[frozenset()]


@pytest.mark.parametrize(
    ("sources", "expected"),
    [
        ([s(1), s(0.8)], (0.99, 0, 0.01)),
        ([U, s(0.682 * 0.99)], (0.5612, 0, 0.4388)),
        ([U, s(0.864 * 0.99)], (0.6724, 0, 0.3276)),
        ([U, U, s(0.857), s(0.5128)], (0.8131, 0, 0.1869)),
        ([U, s(0.6059), s(0.5128), N], (0.4984, 0.4105, 0.0912)),
    ],
)
def test_murphys_rule_gives_the_vectors_of_the_thesis(sources, expected):
    assert combine(sources, "murphy") == pytest.approx(expected, abs=1e-4)


def test_the_figure_printed_in_the_thesis_is_five_copies_of_the_average():
    average = Mass(*(sum(column) / 4 for column in zip(U, s(0.6059), s(0.5128), N, strict=True)))
    assert combine([average] * 5, "dempster") == pytest.approx((0.5249, 0.4187, 0.0564), abs=1e-4)


def test_under_dempsters_rule_one_inactive_action_is_a_veto():
    assert combine([s(0.9), s(0.9), N], "dempster") == pytest.approx(N)


@pytest.mark.parametrize(("rule", "expected"), [("dempster", U), ("yager", U), ("murphy", (0.5, 0.5, 0))])
def test_total_conflict_is_no_error(rule, expected):
    assert combine([s(1.0), N], rule) == pytest.approx(expected)


@seeded
@given(st.lists(masses, min_size=2, max_size=6))
def test_the_closed_forms_agree_with_pyds(sources):
    true, false, unknown, conflict = conjunction(map(as_pyds, sources))
    assert combine(sources, "yager") == pytest.approx((true, false, unknown + conflict), abs=1e-9)
    if conflict < 1 - 1e-9:
        assert combine(sources, "dempster") == pytest.approx(
            [m / (1 - conflict) for m in (true, false, unknown)]
        )
    average = as_pyds(Mass(*(sum(column) / len(sources) for column in zip(*sources, strict=True))))
    *murphy, conflict = conjunction([average] * len(sources))
    assert combine(sources, "murphy") == pytest.approx([m / (1 - conflict) for m in murphy])


@seeded
@given(st.lists(masses, min_size=2, max_size=4))
def test_competition_agrees_with_one_frame_in_pyds(rivals):
    joint = joint_frame({f"a{n}": mass for n, mass in enumerate(rivals)})
    left = compete(rivals[0], rivals[1:])
    assert (left.true, left.plausibility) == pytest.approx((joint.bel({"a0"}), joint.pl({"a0"})), abs=1e-9)


@seeded
@given(masses, st.tuples(masses, masses, masses))
def test_a_mapping_keeps_all_the_mass(mass, mapping):
    assert sum(propagate(mass, mapping)) == pytest.approx(1.0)
