"""The body methods, on the simulator's mechanical wearer."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from hearthwise.core.hmm import DiscreteHMM
from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import Opinion
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.wearable import model_file, training
from hearthwise.recognisers.wearable.body.places import PlacedStream, Places
from hearthwise.recognisers.wearable.body.short_viterbi import ShortViterbi, untrained
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise, recognise_in
from hearthwise.recognisers.wearable.scoring import Score
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim import limbs
from support.commands import hearthwise
from support.homes import at, script, start, write_home
from support.limbs import model_of, wearer, write_index

METHODS = ["two-sensor", "short-viterbi", "body-network"]
THESIS = ["Lying", "LieToSit", "SitToLie", "Sitting", "SitToStand", "StandToSit", "Standing", "Walking"]


def test_the_vector_printed_in_the_thesis():
    symbols = [2, 1, 3, 1, 3, 1, 2, 1, 2, 1, 2, 1, 3, 1, 3, 1]
    decoded = ShortViterbi(*untrained(THESIS)).decode(each - 1 for each in symbols)
    # Nothing follows the last movement, so sitting down (6) and walking (8) tie. The thesis prints 6.
    assert [each + 1 for each in decoded] == [4, 5, 7, 8, 7, 6, 4, 3, 1, 2, 4, 5, 7, 8, 7, 6]


def test_the_next_rest_revises_a_movement():
    for rest, movement in ((2, "Walking"), (1, "StandToSit")):
        decoder = ShortViterbi(*untrained(THESIS))
        assert [THESIS[each] for each in decoder.decode([2, 0, rest])][1] == movement


@pytest.mark.parametrize("seed", range(10))
def test_the_first_window_is_the_likeliest_path(seed):
    model, symbols = DiscreteHMM.random(4, 3, seed=seed), np.random.default_rng(seed).integers(3, size=3)

    def odds(path):
        moves = model.transitions[path[:-1], path[1:]]
        return model.start[path[0]] * moves.prod() * model.emissions[path, symbols].prod()

    best = max(itertools.product(range(4), repeat=3), key=odds)
    assert ShortViterbi(model, np.tile(model.start, (4, 1))).decode(symbols) == list(best)


@pytest.mark.parametrize("method", METHODS)
def test_a_new_wearer_is_recognised_by_a_model_from_its_file(method, tmp_path):
    model_file.write_model(model_of(method), tmp_path / "model.npz")
    stranger = wearer(method, 9)
    score = Score.of(model_file.read_model(tmp_path / "model.npz"), [stranger])
    assert score.accuracy > 0.8
    assert score.macro_f1 > 0.7
    assert score.accuracy == pytest.approx(Score.of(model_of(method), [stranger]).accuracy, abs=0.005)


@pytest.mark.parametrize("method", METHODS)
def test_batches_and_gaps_change_no_answer(method):
    samples = wearer(method, 9).samples
    samples = samples[(samples.times < 30) | ((samples.times > 36) & (samples.times < 80))]
    recogniser, cuts = (
        Recogniser(model_of(method)),
        np.sort(np.random.default_rng(0).integers(len(samples), size=30)),
    )
    parts = (samples[a:b] for a, b in itertools.pairwise([0, *cuts, len(samples)]))
    live = [each for part in parts for each in recogniser.push(part).settled] + recogniser.finish().settled
    whole = recognise(samples, model_of(method))
    assert [(each.start, each.label) for each in live] == [(each.start, each.label) for each in whole]
    assert [each.belief for each in live] == pytest.approx([each.belief for each in whole], abs=1e-4)


@pytest.mark.parametrize("method", METHODS)
def test_every_damaged_array_is_refused(method, tmp_path):
    model_file.write_model(model_of(method), tmp_path / "model.npz")
    header, arrays = model_file.FORMAT.read(tmp_path / "model.npz")
    sound = {name: each for name, each in arrays.items() if name != "header"}
    for name in [each for each in sound if not each.startswith(("codebook1", "foot.", "moving."))]:
        model_file.FORMAT.write(tmp_path / "bad.npz", header, sound | {name: np.zeros((2, 1, 1, 1))})
        with pytest.raises(InputError, match="damaged"):
            model_file.read_model(tmp_path / "bad.npz")


def test_without_the_foot_nothing_is_claimed_and_without_the_hand_the_body_still_is():
    waist = wearer("two-sensor", 9).samples.only(("waist_acc",))[:600]
    assert {each.label for each in recognise(waist, model_of("two-sensor"))} <= {None}
    body = wearer("body-network", 9).samples.only(("waist_acc", "thigh_acc"))[:600]
    assert "Walking" in {each.label for each in recognise(body, model_of("body-network"))}


def test_the_room_tells_what_a_hand_does():
    model, stranger = model_of("body-network"), wearer("body-network", 9)
    assert Score.of(model, [stranger]).accuracy > Score.of(model, [replace(stranger, rooms=())]).accuracy


def test_the_room_tells_lying_from_sitting_when_the_thigh_cannot():
    still = limbs.perform([("Lying", 20, "bedroom")], sensors=("thigh_acc",))
    samples, model = Samples(still.samples.times, still.samples.values), model_of("short-viterbi")
    found = {room: recognise_in(samples, model, [(0, 20, room)])[20].label for room in ("bedroom", "study")}
    assert found == {"bedroom": "Lying", "study": "Sitting"}
    assert recognise_in(samples, model, [(0, 20, "attic")]) == recognise(samples, model)


def test_a_fall_is_not_explained_away_by_its_place():
    class Echo:
        def push(self, rows):
            return rows

    places = Places(("kitchen",), np.array([[0.001, 0.099, 0.9], [0.1, 0.45, 0.45]]))
    stream = PlacedStream(Echo(), places, ["Falling", "Lying", "Standing"])
    stream.locate({"kitchen": 1.0})
    ((falling, lying, standing),) = stream.push(np.array([[0.6, 0.2, 0.2]]))
    assert (falling, lying + standing) == pytest.approx((0.6, 0.4))
    assert standing > 9 * lying


@pytest.mark.parametrize(("located", "belief"), [(False, 0.88), (True, 0.76)])
def test_a_located_label_and_its_room_count_once(tmp_path, located, belief):
    turtle = """:Napping a owl:Class ; rdfs:subClassOf hw:Activity ; hw:evidence
        [ rdfs:label "room" ; hw:supports 0.8 ; hw:when hw:Bedroom ] ,
        [ rdfs:label "body" ; hw:supports 0.625 ; hw:when hw:Lying ] ."""
    wearables = {"leg": {"model": "leg.npz", "located": located}}
    engine = start(
        write_home(tmp_path, {"pir": "bedroom motion"}, turtle, wearables=wearables, combination="dempster")
    )
    inputs = [Opinion(at("08:00"), "leg", {"Lying": 0.8}, at("08:00")), *script("08:01 pir")]
    assert engine.process(inputs, at("08:02"))[-1].belief == pytest.approx(belief, abs=0.01)


def test_located_needs_one_resident(tmp_path):
    with pytest.raises(InputError, match=r"line \d+: .*one resident"):
        read_home(write_home(tmp_path, {}, residents=2, wearables={"leg": {"model": "m", "located": True}}))


@pytest.mark.parametrize(
    ("method", "sensors", "steps", "cause"),
    [
        ("two-sensor", ("waist_acc", "hand_acc"), ["Walking", "Standing"], "devices waist and foot"),
        ("two-sensor", ("waist_acc", "foot_acc"), ["Sitting", "Standing"], "and a gait"),
        ("short-viterbi", ("thigh_acc",), ["Walking", "Standing"], "Sitting or Lying"),
        ("body-network", ("thigh_acc",), ["Walking"], "too little"),
    ],
)
def test_recordings_that_do_not_suit(method, sensors, steps, cause):
    with pytest.raises(InputError, match=cause):
        training.fit(method, [limbs.perform([(each, 5, "hall") for each in steps], sensors=sensors)], 1.0)


def test_training_with_rooms_from_the_command_line(tmp_path):
    index = write_index(tmp_path, [wearer("short-viterbi", 0)])
    hearthwise("wearable", "train", index, "--method", "short-viterbi", "--out", tmp_path / "leg.npz")
    assert model_file.read_model(tmp_path / "leg.npz").rooms == (
        "bedroom",
        "hall",
        "kitchen",
        "living",
        "study",
    )
