"""Conditions: the annotations that say what OWL cannot, of time and of silence."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace

from rdflib import XSD, BNode, Literal, URIRef
from rdflib.term import Node

from hearthwise.domain.compiled import NodeSpec
from hearthwise.domain.time import minutes_of_day
from hearthwise.knowledge.literals import amount, duration
from hearthwise.knowledge.parsing.expressions import Tree, all_of, any_of, has_value, numbers, some
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.operators import ATTEMPTS, CONDITION_KEYS, FILTERS, TESTS, Operator
from hearthwise.knowledge.vocabulary import GENERATED, HW, OBJECT, ROOM, SENSOR, STATE, local_name

MAX_DEPTH = 20
_SHORTHANDS = {HW.Object: HW.uses, HW.Room: HW.inRoom, HW.State: HW.hasFluent}


@dataclass(frozen=True)
class Condition:
    """All of `when`, one of `when_any` and none of `without`; filtered, latched, then remembered."""

    when: tuple[Term, ...] = ()
    when_any: tuple[Term, ...] = ()
    without: tuple[Term, ...] = ()
    tests: tuple[NodeSpec, ...] = ()
    level_of: tuple[Tree, ...] = ()
    """The working states of the sensors whose level must change."""
    change: float = 0.0
    within: int = 0
    filters: tuple[NodeSpec, ...] = ()
    until: tuple[Term, ...] = ()
    lingers: int | None = None
    gathered: bool = False
    """Whether the parts of `when` come in any order, so that it began with the first of them."""

    def before(self) -> Condition | None:
        """Return it without its last stage in time, or `None` if it has none."""
        if self.lingers:
            return replace(self, lingers=None)
        if self.until:
            return replace(self, until=(), lingers=None)
        return replace(self, filters=self.filters[:-1], lingers=None) if self.filters else None


@dataclass(frozen=True)
class RuleHead:
    """The intervals that SWRL rules put in a class."""

    iri: URIRef


Term = Tree | Condition | RuleHead


def classes_in(term: Term) -> Iterator[Tree]:
    """Yield the OWL classes that a term is built on."""
    if isinstance(term, Condition):
        for part in (*term.when, *term.when_any, *term.without, *term.level_of, *term.until):
            yield from classes_in(part)
    elif not isinstance(term, RuleHead):
        yield term


def read_term(ontology: Ontology, node: Node, depth: int = 0) -> Term:
    """Read a value of `when` or the like: a condition, a class of intervals, or shorthand for one."""
    if isinstance(node, BNode):
        return read_condition(ontology, node, depth + 1)
    assert isinstance(node, URIRef)
    sort = ontology.sort_of(node)
    # An expression that stands in a condition has been given a name.
    tree = (
        ontology.definitions(node)[0] if node.startswith(GENERATED) and ontology.definitions(node) else node
    )
    if sort in _SHORTHANDS:
        return some(_SHORTHANDS[sort], tree)
    if node.startswith(ROOM):
        return some(HW.hasFluent, has_value(HW.showsPresenceIn, node))
    if node.startswith(STATE):
        return has_value(HW.hasFluent, node)
    if sort == HW.Sensor or node.startswith(SENSOR):
        return _state_of(ontology, node, HW.InUse)
    if node.startswith(OBJECT):
        return has_value(HW.uses, node)
    return tree


def read_condition(ontology: Ontology, node: Node, depth: int = 0) -> Condition:
    """Read the condition that stands on a class or an anonymous individual."""
    if depth > MAX_DEPTH:
        raise ontology.error(f"a condition contains itself, or is nested more than {MAX_DEPTH} deep", node)
    if not ontology.is_timed(node):
        raise ontology.error(f"a condition needs one of {', '.join(map(local_name, CONDITION_KEYS))}", node)

    def terms(key: URIRef) -> list[Term]:
        return sorted(
            (read_term(ontology, each, depth) for each in term_values(ontology, node, key)), key=repr
        )

    def sensed(key: URIRef) -> list[Tree]:
        values = sorted(term_values(ontology, node, key), key=str)
        for value in values:
            if not isinstance(value, URIRef) or not (
                str(value).startswith((SENSOR, ROOM))
                or ontology.sort_of(value) in (HW.Object, HW.Room, HW.Sensor)
            ):
                raise ontology.error(f"{local_name(key)} takes an object, a room or a sensor", node, key)
        return [_state_of(ontology, URIRef(str(value)), HW.Working) for value in values]

    between: Tree | None = ontology.setting(node, HW.between, _time_range, None)
    is_fixed = ontology.setting(node, HW.forAtLeast, duration, None) is not None or any(
        (owner, HW.lastsAtLeast, None) in source.graph
        for owner in ontology.graph.subjects(HW.evidence, node)
        for source in ontology.sources
        if not source.shipped and (node, HW.longEnoughWhen, None) not in source.graph
    )
    long_enough = [] if is_fixed else terms(HW.longEnoughWhen)
    level_of = sensed(HW.levelOf)
    attempts = [
        NodeSpec(local_name(key), name=str(activity))
        for key in ATTEMPTS
        for activity in sorted(term_values(ontology, node, key), key=str)
    ]
    given = {
        op: value for op in (*TESTS, *FILTERS) if (value := ontology.setting(node, op.key, op.read, None))
    }
    rise, fall = (ontology.setting(node, key, amount, 0.0) for key in (HW.risesBy, HW.fallsBy))
    within = ontology.setting(node, HW.within, duration, 0)
    if bool(level_of) != bool(rise) + bool(fall):
        raise ontology.error("levelOf goes with one of risesBy and fallsBy", node)
    if bool(within) != bool(level_of) + sum(op.windowed for op in given):
        keys = " and ".join(["levelOf", *(local_name(op.key) for op in (*TESTS, *FILTERS) if op.windowed)])
        raise ontology.error(f"within goes with one of {keys}; for both, nest one condition in another", node)
    return Condition(
        when=(*terms(HW.when), *sensed(HW.homeHas), *([between] if between else []), *long_enough),
        when_any=tuple(terms(HW.whenAny)),
        without=(*terms(HW.without), *sensed(HW.homeLacks)),
        tests=(*(op.node(given[op], within) for op in TESTS if op in given), *attempts),
        level_of=tuple(level_of),
        change=rise - fall,
        within=within,
        filters=tuple(op.node(given[op], within) for op in FILTERS if op in given),
        until=tuple(terms(HW.until)),
        lingers=ontology.setting(node, HW.lingers, duration, None),
    )


def term_values(ontology: Ontology, node: Node, key: URIRef) -> list[Node]:
    """Return the values of `key`, none of which may be text."""
    values = ontology.values(node, key)
    for value in values:
        if isinstance(value, Literal):
            raise ontology.error(
                f"{local_name(key)} takes a term, not the text {str(value)!r}", node, key, value
            )
    return values


def name_condition(ontology: Ontology, node: Node) -> str:
    """Put a condition into words, for evidence that has no label."""
    if isinstance(node, URIRef):
        return local_name(node)

    def listed(key: URIRef, joint: str) -> str:
        values = ontology.values(node, key)
        return joint.join(
            sorted(str(v) if isinstance(v, Literal) else name_condition(ontology, v) for v in values)
        )

    def worded(op: Operator) -> tuple[str, str]:
        value = ontology.setting(node, op.key, op.read, None)
        return f"{op.words} ", "" if not value else op.show(value) if op.show else listed(op.key, "")

    parts = (
        ("", listed(HW.when, " and ")),
        ("", listed(HW.whenAny, " or ")),
        ("without ", listed(HW.without, " or ")),
        ("between ", listed(HW.between, "")),
        *map(worded, TESTS),
        *((f"{local_name(key)} ", listed(key, " and ")) for key in ATTEMPTS),
        ("the level of ", listed(HW.levelOf, " or ")),
        ("rises by ", listed(HW.risesBy, "")),
        ("falls by ", listed(HW.fallsBy, "")),
        *map(worded, FILTERS),
        ("within ", listed(HW.within, "")),
        ("until ", listed(HW.until, " or ")),
        ("with a sensor for ", listed(HW.homeHas, " and ")),
        ("with no sensor for ", listed(HW.homeLacks, " or ")),
    )
    return " ".join(prefix + words for prefix, words in parts if words)


def _state_of(ontology: Ontology, what: URIRef, state: URIRef) -> Tree:
    sort = ontology.sort_of(what)
    owner: Tree
    if what.startswith(SENSOR):
        owner = has_value(HW.stateOf, what)
    elif what.startswith(ROOM):
        owner = some(HW.stateOf, has_value(HW.locatedIn, what))
    elif sort == HW.Sensor:
        owner = some(HW.stateOf, what)
    else:
        owner = some(HW.stateOf, some(HW.attachedTo if sort == HW.Object else HW.locatedIn, what))
    return some(HW.hasFluent, all_of(state, owner))


def _time_range(text: str) -> Tree:
    start, end = minutes_of_day(text)
    after, before = (XSD.minInclusive, start), (XSD.maxExclusive, end)
    if start < end:
        return some(HW.minuteOfDay, numbers([after, before]))
    return any_of(some(HW.minuteOfDay, numbers([after])), some(HW.minuteOfDay, numbers([before])))
