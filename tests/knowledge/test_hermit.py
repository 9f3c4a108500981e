import pytest

from hearthwise import ReasonerError
from hearthwise.knowledge.hermit.reasoner import reason
from support.commands import hearthwise
from support.homes import start, write_home

TYPE = "<http://www.w3.org/1999/02/22-rdf-syntax-ns#type>"
CLASSES = "".join(f"<urn:{name}> {TYPE} <http://www.w3.org/2002/07/owl#Class> .\n" for name in "AB")
UNDER = "<urn:A> <http://www.w3.org/2000/01/rdf-schema#subClassOf> <urn:B> .\n"
MEMBER = f"<urn:x> {TYPE} <urn:A> .\n"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    folder = tmp_path / "scratch"
    folder.mkdir()
    monkeypatch.setenv("TMPDIR", str(folder))
    return folder


def test_no_inference_survives_into_the_next_run_and_no_file_is_left(scratch, monkeypatch):
    monkeypatch.chdir("/")  # As in a container.
    assert "urn:B" in reason(CLASSES + UNDER + MEMBER).types("urn:x")
    assert "urn:B" not in reason(CLASSES + MEMBER).types("urn:x")
    assert (
        reason(CLASSES + UNDER + MEMBER + "<urn:A> <http://www.w3.org/2002/07/owl#disjointWith> <urn:B> .\n")
        is None
    )
    assert list(scratch.iterdir()) == []


def test_the_time_limit(scratch, monkeypatch):
    monkeypatch.setenv("HEARTHWISE_HERMIT_SECONDS", "0.01")
    with pytest.raises(ReasonerError, match=r"did not finish in 0\.01 s"):
        reason(CLASSES)
    assert list(scratch.iterdir()) == []


def test_what_hermit_refuses_is_said_without_a_java_trace(tmp_path, scratch):
    turtle = ":A owl:equivalentClass [ owl:onProperty hw:hasPredecessor ; owl:maxCardinality 2 ] ."
    with pytest.raises(ReasonerError, match=r"^HermiT failed: Non-simple property[^\n]*$"):
        start(write_home(tmp_path, {"fridge": "kitchen contact Fridge"}, turtle))
    assert list(scratch.iterdir()) == []


def test_a_warm_start_needs_no_java_and_a_damaged_cache_is_rebuilt(tmp_path, monkeypatch):
    monkeypatch.setenv("HEARTHWISE_CACHE", str(tmp_path / "cache"))
    home = write_home(tmp_path, {"fridge": "kitchen contact Fridge"}, "")
    cold = hearthwise("check", "--home", home).stdout
    with monkeypatch.context() as patch:
        patch.setenv("HEARTHWISE_HERMIT_SECONDS", "0.001")
        assert hearthwise("check", "--home", home).stdout == cold
    for entry in (tmp_path / "cache").iterdir():
        entry.write_text('{"half')
    assert hearthwise("check", "--home", home).stdout == cold
