"""Writes docs/generated from the code and the ontologies.

    .venv/bin/python scripts/write_reference.py

A test fails while those pages are out of date.
"""

from __future__ import annotations

import inspect
import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click
from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef
from rdflib.collection import Collection
from rdflib.term import Node

import hearthwise
from hearthwise import cli
from hearthwise.inputs.config.home_schema import json_schema
from hearthwise.inputs.devices.dialects.zigbee2mqtt import Zigbee2Mqtt
from hearthwise.inputs.files.values import _WORDS as VALUE_WORDS
from hearthwise.knowledge.vocabulary import HW, local_name

ROOT = Path(__file__).parents[1]
FOLDER = ROOT / "docs" / "generated"
ONTOLOGY = ROOT / "ontology"
VOCABULARY = ("core", "presence", "sensors", "places", "silences")
DECLARED = re.compile(r"^:(\w+) a ", re.MULTILINE)
SECTION = re.compile(r"^# (.*)\n((?:#.*\n)*)((?:(?!#).*\n)*)", re.MULTILINE)

# The parts of a condition, in the order in which they apply: the words for each, and what joins its values.
CONDITION = {
    "when": ("{}", " and "),
    "whenAny": ("any of {}", ", "),
    "without": ("without {}", " or "),
    "between": ("between {}", " or "),
    "onDays": ("on {}", " or "),
    "unfinished": ("{} is unfinished", " and "),
    "misordered": ("{} is misordered", " and "),
    "levelOf": ("the level of {}", " or "),
    "risesBy": ("rises by {}", ""),
    "fallsBy": ("falls by {}", ""),
    "homeHas": ("the home has {}", " and "),
    "homeLacks": ("the home lacks {}", " and "),
    "forAtLeast": ("for {}", ""),
    "longEnoughWhen": ("long enough when {}", " and "),
    "times": ("{} times", ""),
    "within": ("within {}", ""),
    "until": ("until {}", " or "),
    "lingers": ("lingers {}", ""),
}


def table(head: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(cells: Sequence[str]) -> str:
        return "| " + " | ".join(" ".join(cell.split()).replace("|", r"\|") for cell in cells) + " |"

    body = [line(row) for row in rows]
    return "\n".join([line(head), "|---" * len(head) + "|", *body]) if body else ""


# Commands


def subcommands(group: click.Group, prefix: str = "") -> Iterator[tuple[str, click.Command]]:
    for name, command in group.commands.items():
        if isinstance(command, click.Group):
            yield from subcommands(command, f"{prefix}{name} ")
        else:
            yield prefix + name, command


def options(command: click.Command) -> list[tuple[str, str]]:
    records = (each.get_help_record(click.Context(command)) for each in command.params)
    # Renderers disagree on a bar inside code in a table, so choices are written with commas.
    return [
        (f"`{usage.replace('|', ', ')}`", text.replace("[", "(").replace("]", ")"))
        for usage, text in filter(None, records)
        if usage.startswith("-")
    ]


def commands() -> Iterator[str]:
    every = dict(subcommands(cli.hearthwise))
    counts = Counter(row for command in every.values() for row in options(command))
    common = [row for row, count in counts.items() if count >= 5]
    yield "# Commands"
    yield "In a clone, `scripts/run` stands for `hearthwise`. `--help` works on every command."
    yield "Bad input ends with a message and status 1, and a wrong option with status 2."
    yield "## Common options"
    yield table(("Option", "Meaning"), common)
    for name, command in every.items():
        yield f"## {name}"
        usage = " ".join(command.collect_usage_pieces(click.Context(command)))
        yield f"`hearthwise {name} {usage}`"
        yield inspect.cleandoc(command.help or "")
        yield table(("Option", "Meaning"), (row for row in options(command) if row not in common))
        if shared := [re.findall(r"--[\w-]+", row[0])[0] for row in options(command) if row in common]:
            yield "[Common options](#common-options): " + ", ".join(f"`{each}`" for each in shared) + "."


# The home file


def key_row(key: str, field: dict[str, Any], required: bool) -> tuple[str, str, str]:
    choices = [
        word
        for form in field.get("anyOf", [field])
        for word in form.get("items", form).get("enum", ())
        if "items" not in form or "anyOf" not in field
    ]
    default = field.get("default")
    shown = "" if default in (None, [], {}) else f"`{json.dumps(default)}`".replace('"', "")
    listed = " Choices: " + ", ".join(f"`{each}`" for each in choices) + "." if choices else ""
    return f"`{key}`", "required" if required else shown, field["description"] + listed


def home_file() -> Iterator[str]:
    schema = json.loads(json_schema())
    yield "# Keys of the home file"
    yield "[The home file](../home-file.md) has an example, the kinds of sensor and the limits."
    for section in ({**schema, "title": "Top level"}, *schema["$defs"].values()):
        yield f"## {section['title']}"
        yield section["description"]
        required = section.get("required", ())
        rows = (key_row(key, field, key in required) for key, field in section["properties"].items())
        yield table(("Key", "Default", "Meaning"), rows)


# Values


def values() -> Iterator[str]:
    def listed(words: Iterable[str]) -> str:
        return ", ".join(f"`{each}`" for each in words)

    yield "# Values"
    yield "Logs and payloads may have these words, in any case."
    yield "A number is on if it is over the sensor's `above`, which is 0 by default."
    meanings = {"On": True, "Off": False, "Unknown": None}.items()
    rows = ((name, listed(w for w in VALUE_WORDS if VALUE_WORDS[w] is value)) for name, value in meanings)
    yield table(("Means", "Words"), rows)
    yield "`present` is on and `absent` off, but the other way round for an `item`."
    yield "For a `tracker`, any zone but `home` is off."
    yield "## Zigbee2MQTT"
    yield "A sensor with no `path` reads the first of these that its device has."
    yield table(("Kind", "Properties"), ((f"`{k}`", listed(v)) for k, v in Zigbee2Mqtt.PROPERTIES.items()))
    yield "`contact: true` is closed, or for a mat pressed. Each `action` is a brief on and off."


# Python


def python() -> Iterator[str]:
    def entry(name: str, thing: Any) -> Iterator[str]:
        call = ""
        if inspect.isfunction(thing):
            signature = inspect.signature(thing)
            plain = [p.replace(annotation=p.empty) for p in signature.parameters.values() if p.name != "self"]
            call = str(inspect.Signature(plain))
        yield f"**`{name}{call}`**"
        yield inspect.cleandoc(thing.__doc__)
        if fields := getattr(thing, "__dataclass_fields__", None):
            yield "Fields: " + ", ".join(f"`{each}`" for each in fields) + "."

    yield "# Python API"
    yield "These are the names in `hearthwise.__all__`. They are typed. Every module below is internal."
    for name in sorted(hearthwise.__all__, key=lambda name: (name[0].isupper(), name.endswith("Error"))):
        thing = getattr(hearthwise, name)
        yield f"## {name}"
        if not callable(thing):
            yield "One of " + ", ".join(f"`{each.__name__}`" for each in thing.__args__) + "."
            continue
        yield from entry(name, thing)
        for member, value in vars(thing).items():
            if not member.startswith("_") and (inspect.isfunction(value) or isinstance(value, property)):
                yield from entry(f"{name}.{member}", value)


# The ontologies


class Ontologies:
    """The shipped Turtle, put into words. No reasoner is asked."""

    def __init__(self) -> None:
        files = [*sorted(ONTOLOGY.glob("*.ttl")), *sorted((ROOT / "rules").glob("*.ttl"))]
        self.graph = Graph()
        self.declared: dict[Path, list[URIRef]] = {}
        for file in files:
            text = file.read_text(encoding="utf-8")
            self.graph.parse(data=text, format="turtle")
            self.declared[file] = [HW[name] for name in DECLARED.findall(text)]

    def is_a(self, term: Node, kind: URIRef) -> bool:
        return term != kind and kind in self.graph.transitive_objects(term, RDFS.subClassOf)

    def about(self, term: Node) -> str:
        label = str(self.graph.value(term, RDFS.label, default=""))
        comments = sorted(map(str, self.graph.objects(term, RDFS.comment)))
        return " ".join([f"*{label}*." if label else "", *comments]).strip()

    def values(self, term: Node, link: Node) -> list[str]:
        return sorted(self.words(each) for each in self.graph.objects(term, link))

    def words(self, node: Node) -> str:
        if isinstance(node, Literal):
            return str(node)
        if not isinstance(node, BNode):
            return f"`{local_name(str(node))}`"
        return f"({self.condition(node) or self.expression(node)})"

    def condition(self, node: Node) -> str:
        parts = ((form, join, self.values(node, HW[name])) for name, (form, join) in CONDITION.items())
        return "; ".join(form.format(join.join(values)) for form, join, values in parts if values)

    def expression(self, node: Node) -> str:
        """Write a class expression as Manchester syntax does."""
        value = self.graph.value
        for link, join in ((OWL.intersectionOf, " and "), (OWL.unionOf, " or ")):
            if members := value(node, link):
                return join.join(map(self.words, Collection(self.graph, members)))
        for link, word in ((OWL.someValuesFrom, "some"), (OWL.hasValue, "value")):
            if (filler := value(node, link)) is not None:
                return f"{self.words(value(node, OWL.onProperty))} {word} {self.words(filler)}"
        if facets := value(node, OWL.withRestrictions):
            pairs = (p for each in Collection(self.graph, facets) for p in self.graph.predicate_objects(each))
            return ", ".join(f"{self.words(facet)} {limit}" for facet, limit in pairs)
        raise ValueError(f"no words for {sorted(map(str, self.graph.predicates(node)))}")

    def definition(self, term: Node) -> str:
        return "; ".join(filter(None, [*self.values(term, OWL.equivalentClass), self.condition(term)]))

    def settings(self, term: Node) -> list[tuple[str, str]]:
        names = {local_name(link) for link in self.graph.predicates(term) if link.startswith(HW)}
        rest = sorted(names - {*CONDITION, "evidence", "cue", "silenceCurves"})
        return [(f"`{name}`", ", ".join(self.values(term, HW[name]))) for name in rest]

    def row(self, term: URIRef) -> tuple[str, ...]:
        settings = "; ".join(" ".join(each) for each in self.settings(term))
        parents = ", ".join(self.values(term, RDFS.subClassOf))
        return self.words(term), parents, f"{self.about(term)} {self.definition(term)}", settings

    def evidence(self, term: Node) -> Iterator[tuple[str, str, str]]:
        for kind in ("evidence", "cue"):
            rows = []
            for piece in self.graph.objects(term, HW[kind]):
                label = str(self.graph.value(piece, RDFS.label, default=""))
                strength = "; ".join(" ".join(each) for each in self.settings(piece))
                rows.append((label + " (cue)" * (kind == "cue"), strength, self.condition(piece)))
            yield from sorted(rows)

    def families(self, terms: Sequence[URIRef], kind: URIRef) -> Iterator[tuple[str, str]]:
        links = {term: f"[{local_name(term)}](#{local_name(term).lower()})" for term in terms}
        for term in sorted(terms):
            if (term, RDFS.subClassOf, kind) in self.graph:
                yield links[term], ", ".join(links[each] for each in terms if self.is_a(each, term))

    def library(self, title: str, kind: URIRef, folder: str) -> Iterator[str]:
        yield f"# {title}"
        yield (
            "[Annotations](annotations.md) explains the terms. "
            "You can [change any value](../language.md#changing-the-library). Evidence goes by its label."
        )
        files = [each for each in self.declared if each.parent.name == folder and each.stem not in VOCABULARY]
        terms = [term for file in files for term in self.declared[file]]
        yield table(("Name", "Finer kinds"), self.families(terms, kind))
        for term in terms:
            if self.is_a(term, kind):
                yield f"## {local_name(term)}"
                yield f"{self.about(term)} A kind of {', '.join(self.values(term, RDFS.subClassOf))}."
                if definition := self.definition(term):
                    yield f"Holds when: {definition}."
                yield table(("Evidence", "Strength", "Holds when"), self.evidence(term))
                yield table(("Setting", "Value"), self.settings(term))
        yield "## The conditions that these use"
        others = (self.row(term) for term in terms if not self.is_a(term, kind))
        yield table(("Term", "Kind of", "Meaning", "Settings"), others)

    def vocabulary(self) -> Iterator[str]:
        yield "# Vocabulary"
        yield "The terms under `https://w3id.org/hearthwise#`. See [the language](../language.md)."
        terms = [term for file, each in self.declared.items() if file.stem in VOCABULARY for term in each]
        classes = [term for term in terms if (term, RDF.type, OWL.Class) in self.graph]
        annotations = [term for term in terms if (term, RDF.type, OWL.AnnotationProperty) in self.graph]
        sensors = self.declared[ONTOLOGY / "sensors.ttl"]
        groups = {
            "Rooms": [term for term in classes if self.is_a(term, HW.Room)],
            "Objects": [term for term in classes if self.is_a(term, HW.Object)],
            "Sensors": [term for term in classes if term in sensors or self.is_a(term, HW.Sensor)],
            "States": [term for term in classes if self.is_a(term, HW.State)],
        }
        groups["Other classes"] = [t for t in classes if not any(t in each for each in groups.values())]
        for title, group in groups.items():
            yield f"## {title}"
            yield table(("Class", "Kind of", "Meaning", "Settings"), map(self.row, group))
        properties = [term for term in terms if term not in classes and term not in annotations]
        yield "## Properties"
        yield table(("Term", "Meaning"), ((self.words(term), self.about(term)) for term in properties))

    def annotations(self) -> Iterator[str]:
        """List them under the headings that core.ttl has as comments, then those of the other files."""
        sections = [
            (title, notes.replace("# ", "").strip(), [HW[name] for name in DECLARED.findall(text)])
            for title, notes, text in SECTION.findall((ONTOLOGY / "core.ttl").read_text(encoding="utf-8"))
        ]
        sections += [(name.title(), "", self.declared[ONTOLOGY / f"{name}.ttl"]) for name in VOCABULARY[1:]]
        sections.append(("Daily figures", "", self.declared[ROOT / "rules" / "routine.ttl"]))
        yield "# Annotations"
        yield "[The language](../language.md) shows these in use."
        for title, notes, terms in sections:
            rows = (
                (self.words(term), self.graph.value(term, RDFS.comment) or self.graph.value(term, RDFS.label))
                for term in terms
                if (term, RDF.type, OWL.AnnotationProperty) in self.graph
            )
            if listed := table(("Annotation", "Meaning"), ((term, str(about)) for term, about in rows)):
                yield from (f"## {title}", notes, listed)


def pages() -> dict[Path, str]:
    """Return the text of each generated page."""
    shipped = Ontologies()
    blocks = {
        "commands": commands(),
        "home-file": home_file(),
        "values": values(),
        "python": python(),
        "activities": shipped.library("Shipped activities", HW.Activity, "ontology"),
        "rules": shipped.library("Shipped rules", HW.Alert, "rules"),
        "annotations": shipped.annotations(),
        "vocabulary": shipped.vocabulary(),
    }
    note = "<!-- Written by scripts/write_reference.py. Change the source, and run that again. -->"
    return {
        FOLDER / f"{name}.md": "\n\n".join([*filter(None, each), note]) + "\n"
        for name, each in blocks.items()
    }


if __name__ == "__main__":
    for path, text in pages().items():
        path.write_text(text, encoding="utf-8")
