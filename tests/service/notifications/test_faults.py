"""The fault benchmark, in short."""

import pytest

from support.faults import FAULTS, play_with_faults


@pytest.mark.usefixtures("mosquitto")
def test_through_every_kind_of_fault_an_emergency_reaches_a_contact_and_none_is_invented(flat, tmp_path):
    outcome = play_with_faults(flat, ["stove"], len(FAULTS), tmp_path)
    assert sorted(outcome.faults) == sorted(FAULTS)
    assert [each["rule"] for each in outcome.alerts][:1] == ["StoveLeftOn"]
    assert (outcome.missed, outcome.undelivered, outcome.invented) == ([], [], [])
