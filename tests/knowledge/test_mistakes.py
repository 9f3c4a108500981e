"""Every mistake in an ontology ends in a message with the file, the line and the cause."""

import pytest

from hearthwise import InputError, OntologyError
from support.homes import PREFIXES, both, some, start, write_home

SENSORS = {"fridge": "kitchen contact Fridge"}
FIRST = PREFIXES.count("\n") + 1
A = ":A rdfs:subClassOf hw:Activity"
FRIDGE = some("hw:uses", "hw:Fridge")
BUILT_IN = "[ a swrl:BuiltinAtom ; swrl:builtin <http://www.w3.org/2003/11/swrlb#greaterThan> ]"


@pytest.mark.parametrize(
    ("turtle", "line", "words"),
    [
        (f"{A} .\n:B rdfs:subClassOf :A\n:C a owl:Class .", 2, "bad Turtle"),
        (f"{A} .\nnope:B a owl:Class .", 1, "nope"),
        (f"{A} ;\n hw:when hw:Frige .", 1, "unknown term Frige; did you mean Fridge?"),
        (f"{A} ;\n hw:when :Fridge .", 1, "did you mean Fridge of <https://w3id.org/hearthwise#>?"),
        (f"{A} ;\n hw:wehn hw:Fridge .", 1, "did you mean when?"),
        (":A rdfs:subclassOf hw:Activity .", 0, "did you mean subClassOf?"),
        ('hw:Sleping hw:lastsAtLeast "1 h" .', 0, "unknown term Sleping"),
        (f'{A} ; hw:when hw:Fridge ;\n hw:lastsAtLeast "soon" .', 1, "'soon' is not a duration"),
        (f"{A} ; hw:when hw:Fridge ;\n hw:lastsAtLeast 5 .", 1, "'5' is not a duration"),
        (f'{A} ;\n hw:between "25:00-26:00" .', 1, "not a range of times"),
        (f'{A} ;\n hw:when "Fridge" .', 1, "takes a term"),
        (f"{A} ;\n hw:evidence [ hw:when hw:Fridge ;\n hw:supports 1.5 ] .", 2, "not a number from 0 to 1"),
        (f"{A} ;\n hw:evidence [ hw:when hw:Fridge ] .", 0, "needs supports, opposes or required"),
        (
            f'{A} ; owl:equivalentClass {FRIDGE} ;\n hw:evidentialMapping "X:0.9,0.5,0;0,1,0;0,0,1" .',
            1,
            "sums to 1.400",
        ),
        (f'{A} ; owl:equivalentClass {FRIDGE} ;\n hw:evidentialMapping "X:0.9,0,0.1" .', 1, "Name:a,b,c"),
        (
            f":Opening owl:equivalentClass {FRIDGE} . {A} ; owl:equivalentClass :Opening ;\n"
            ' hw:evidentialMapping "Openin:1,0,0;0,1,0;0,0,1" .',
            1,
            "did you mean Opening?",
        ),
        (":A a owl:Class ;\n hw:evidence [ hw:when hw:Fridge ; hw:supports 1 ] .", 1, "subclass of Activity"),
        (f"{A} ;\n owl:equivalentClass [ owl:onProperty hw:uses ] .", 1, "a restriction needs"),
        (f"{A} .\n[] a swrl:Imp ; swrl:body ( {BUILT_IN} ) ; swrl:head () .", 1, "built-ins"),
        (':p a owl:ObjectProperty ;\n hw:maxGap "1 min" .', 1, "subproperty of hasPredecessor"),
        (f"{A} ; hw:when _:x .\n_:x hw:when _:x .", 0, "contains itself"),
        (
            f"{A} ; hw:without :B .\n:B rdfs:subClassOf hw:Activity ; hw:when :A .",
            None,
            "depend on each other",
        ),
        (
            "<https://example.org/mine> a owl:Ontology ;\n owl:imports <far.ttl> .",
            1,
            "never downloaded",
        ),
        ("<https://example.org/mine> a owl:Ontology ;\n hw:learnedFormat 2 .", 1, "upgrade"),
    ],
)
def test_the_message_names_the_place_and_the_cause(tmp_path, turtle, line, words):
    with pytest.raises(OntologyError) as caught:
        start(write_home(tmp_path, SENSORS, turtle))
    assert words in caught.value.cause
    assert caught.value.file.endswith("mine.ttl")
    assert line is None or caught.value.line == FIRST + line


def test_an_unsatisfiable_class_comes_with_just_the_axioms_that_cause_it(tmp_path):
    turtle = f"""\
    :Hot rdfs:subClassOf hw:Context .
    :Cold owl:disjointWith :Hot .
    :Fine owl:equivalentClass {FRIDGE} .
    :Tepid rdfs:subClassOf hw:Activity ; owl:equivalentClass {both(":Hot", ":Cold")} .
    """
    with pytest.raises(OntologyError, match="Tepid is unsatisfiable") as caught:
        start(write_home(tmp_path, SENSORS, turtle))
    axioms = [line.split(", line ")[1] for line in caught.value.cause.splitlines()[1:]]
    assert sorted(axioms, key=len) == [
        f"{FIRST + 1}: Cold disjointWith Hot",
        f"{FIRST + 3}: Tepid equivalentClass Hot and Cold",
    ]


def test_an_inconsistency_with_the_home_comes_with_its_axiom(tmp_path):
    turtle = ":Other a owl:Class ; rdfs:subClassOf hw:Object .\nhw:Fridge rdfs:subClassOf hw:Room ."
    with pytest.raises(OntologyError, match=r"(?s)inconsistent.*Fridge subClassOf Room"):
        start(write_home(tmp_path, SENSORS, turtle))


@pytest.mark.parametrize(
    ("sensor", "keys", "words"),
    [
        ("kitchen contact Frige", {}, "did you mean Fridge?"),
        ("kitchen contact Kitchen", {}, "object class 'Kitchen'"),
        ("kitchen contact", {"rooms": {"kitchen": "Kichen"}}, "did you mean Kitchen?"),
        ("kitchen contact", {"disable": ["Sleping"]}, "did you mean Sleeping?"),
    ],
)
def test_an_unknown_class_in_the_home_file_points_at_its_line(tmp_path, sensor, keys, words):
    home = write_home(tmp_path, {"fridge": sensor}, **keys)
    with pytest.raises(InputError) as caught:
        start(home)
    assert words in caught.value.cause
    assert any(
        word in home.read_text().splitlines()[caught.value.line - 1]
        for word in ("object", "Kichen", "disable")
    )


def test_what_is_left_out_is_said(tmp_path):
    turtle = f"{A} ; hw:when sensor:frige .\n:born a owl:DatatypeProperty ; rdfs:range xsd:date ."
    model = start(write_home(tmp_path, SENSORS, turtle)).model
    assert "no sensor 'frige'; did you mean fridge?" in model.warnings[0]
    assert "cannot reason with xsd:date" in model.warnings[1]
    assert model.activities["A"].needs == ("the sensor frige",)
