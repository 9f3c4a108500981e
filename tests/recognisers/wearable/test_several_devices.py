"""A file of samples is read only if they are those of one device."""

from random import Random

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.signals.sample_file import read_samples


def saved(tmp_path, header, rows):
    path = tmp_path / "samples.csv"
    path.write_text("\n".join([header, *(f"{label},{time:.3f},1.0,0.01,0.02" for label, time in rows)]))
    return path


@pytest.mark.parametrize("order", ["in turn", "one after the other", "shuffled"])
@pytest.mark.parametrize(
    ("header", "labels", "column"),
    [
        ("SOURCE,time,x,y,z", ("belt", "watch"), "the column 'SOURCE'"),
        ("Gerät,time,x,y,z", ("belt", "watch"), "the column 'Gerät'"),
        ("unit_id,time,x,y,z", ("1", "2"), "the column 'unit_id'"),
        ("", ("belt", "watch"), "column 1"),
    ],
)
def test_two_devices_are_refused(tmp_path, order, header, labels, column):
    rows = [(label, step / 50 + place * 0.007) for step in range(200) for place, label in enumerate(labels)]
    if order == "shuffled":
        if not header:
            header, column = "a,time,x,y,z", "the column 'a'"  # Only a header shows such times to be times.
        Random(0).shuffle(rows)
    rows = sorted(rows) if order == "one after the other" else rows
    with pytest.raises(InputError, match=f"{column} shows several devices: .*'{labels[1]}'"):
        read_samples(saved(tmp_path, header, rows), units="g")


def test_a_column_of_devices_may_not_change_at_all(tmp_path):
    rows = [("belt" if step < 100 else "watch", step / 50) for step in range(200)]
    with pytest.raises(InputError, match="line 102: the column 'device' shows several devices"):
        read_samples(saved(tmp_path, "device,time,x,y,z", rows), units="g")
    rows[0] = ("Belt", 0)
    assert len(read_samples(saved(tmp_path, "device,time,x,y,z", rows[:100]), units="g")) == 100


def test_labels_of_what_the_wearer_does_are_no_devices(tmp_path):
    rows = [(("sit", "walk")[step // 25 % 2], step / 50) for step in range(2000)]
    Random(0).shuffle(rows)
    assert len(read_samples(saved(tmp_path, "activity,time,x,y,z", rows), units="g")) == 2000
