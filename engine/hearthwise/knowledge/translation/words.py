"""Conditions in words, for the labels of the classes that stand for them."""

from __future__ import annotations

from calendar import day_abbr
from collections.abc import Container

from rdflib import OWL, XSD, URIRef

from hearthwise.domain.time import format_duration
from hearthwise.knowledge.parsing.conditions import Condition, RuleHead, Term
from hearthwise.knowledge.parsing.expressions import Construct, Tree, describe, operands, walk
from hearthwise.knowledge.vocabulary import HW, local_name


def in_words(term: Term, activities: Container[object], *, as_fact: bool = False) -> str:
    """Put a condition into words. `as_fact` says only what population asserts of its last stage."""

    def part(each: Term) -> str:
        words = in_words(each, activities)
        return f"({words})" if " " in words else words

    if isinstance(term, RuleHead):
        return f"a rule for {local_name(term.iri)}"
    if not isinstance(term, Condition):
        return f"{describe(term)} is going on" if term in activities else _short(term)
    if (earlier := term.before()) is not None:
        before = part(earlier)
        if term.lingers:
            span = format_duration(term.lingers)
            return f"{before} stopped under {span} ago" if as_fact else f"{before} in the last {span}"
        if ends := " or ".join(map(part, term.until)):
            return f"{before} has stopped, and since then not {ends}" if as_fact else f"{before} until {ends}"
        last = term.filters[-1]
        if last.kind == "held":
            return f"{before} for {format_duration(last.low)}"
        return f"{before} {last.count} times in {format_duration(last.high)}"
    if len(term.when) == 1 and term == Condition(
        when=term.when, lingers=term.lingers, gathered=term.gathered
    ):
        return in_words(term.when[0], activities)
    parts = [*map(part, term.when)]
    if either := " or ".join(map(part, term.when_any)):
        parts.append(f"({either})" if len(term.when_any) > 1 and (parts or term.without) else either)
    parts += [f"no sign of {part(each)}" for each in term.without]
    parts += [
        f"on {', '.join(day_abbr[int(day)] for day in each.weights)}"
        if each.kind == "days"
        else f"{local_name(each.name)} is {each.kind}"
        for each in term.tests
    ]
    if term.level_of:
        gauges, way = (
            " or ".join(_subjects(each) for each in term.level_of),
            "rose" if term.change > 0 else "fell",
        )
        parts.append(f"{gauges} {way} by {abs(term.change):g} in {format_duration(term.within)}")
    return " and ".join(parts)


def _short(tree: Tree) -> str:
    """Undo the shorthands of `when` and `between`."""
    parts = operands(tree, OWL.unionOf) or (tree,)
    if all(isinstance(each, Construct) and each.get(OWL.onProperty) == HW.minuteOfDay for each in parts):
        facets = [pair for each in walk(parts) if isinstance(each, Construct) for pair in each.pairs]
        limits = [int(float(str(n))) for key, n in facets if key in (XSD.minInclusive, XSD.maxExclusive)]
        if len(limits) == 2:
            return "-".join(f"{minute // 60:02}:{minute % 60:02}" for minute in limits)
    if isinstance(tree, Construct) and tree.get(OWL.onProperty) in (HW.uses, HW.inRoom, HW.hasFluent):
        filler = tree.get(OWL.someValuesFrom)
        if isinstance(filler, URIRef):
            return local_name(filler)
        state, *rest = operands(filler or (), OWL.intersectionOf) or (None,)
        if state in (HW.InUse, HW.Working) and len(rest) == 1 and " " not in _subjects(tree):
            return _subjects(tree) if state == HW.InUse else f"a working sensor for {_subjects(tree)}"
    return describe(tree)


def _subjects(tree: Tree) -> str:
    links = (HW.hasFluent, HW.stateOf, HW.attachedTo, HW.locatedIn, HW.InUse, HW.Working)
    return " ".join(local_name(each) for each in walk(tree) if isinstance(each, URIRef) and each not in links)
