"""The masses of evidence that is derived from what activities need, after POLARIS (Civitarese et al. 2021).

HermiT's classification says which sensors show each thing, and so which activities share it.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from math import log, prod

from rdflib import URIRef

from hearthwise.domain.compiled import NodeSpec
from hearthwise.domain.time import MINUTE, SECOND, format_duration
from hearthwise.knowledge.compiler.classes import ClassNodes
from hearthwise.knowledge.compiler.shapes import Fluent
from hearthwise.knowledge.parsing.conditions import Condition
from hearthwise.knowledge.parsing.definitions import Clue, Definition
from hearthwise.knowledge.parsing.mappings import simple_mapping
from hearthwise.knowledge.parsing.needs import Need

UNSHARED = 0.48
"""The mass of a thing that one activity needs. It is just too little by itself."""
TOGETHER = 0.7
"""The least belief that all the things of an activity give."""
OPPOSED = 0.9
HANDLING = MINUTE
"""Things that are used with no longer a break belong together."""
AT_ONCE = 15 * SECOND
Things = dict[Need, frozenset[str]]
"""Each thing, with the states of sensors that show it."""


def derive_masses(nodes: ClassNodes, definitions: dict[URIRef, Definition]) -> None:
    """Weigh the derived evidence of each definition, in place."""
    things = {iri: _things(nodes, each) for iri, each in definitions.items() if each.needs}
    for iri, own in things.items():
        definition = definitions[iri]
        others = [
            its
            for other, its in things.items()
            if not (nodes.is_under(iri, other) or nodes.is_under(other, iri))
        ]
        masses = _masses(own, others)
        for need in definition.needs:
            if need.name in definition.derived:
                clue = definition.evidence[need.name]
                is_required = need not in own and need.is_setting and _can_tell(nodes, need)
                definition.evidence[need.name] = replace(
                    clue, mapping=simple_mapping(masses.get(need, 0.0)), required=clue.required or is_required
                )
        if definition.derived:
            _oppose(definition, own, [*_telling_apart(own, others)])


def _oppose(definition: Definition, own: Things, further: list[Need]) -> None:
    """Let a larger activity's further things speak against this one, for as long as the handling goes on.

    An episode whose latest thing they follow at once was only the beginning of the larger activity.
    """
    further = [
        need
        for need in {each.name: each for each in further}.values()
        if need.name not in definition.evidence
    ]
    for need in further:
        recent = Condition(when=(need.term,), lingers=HANDLING if len(own) > 1 else definition.memory)
        handling = Condition(when_any=tuple(each.term for each in (*own, need)), lingers=HANDLING)
        term = Condition(when=(recent,), until=(Condition(without=(handling,)),))
        definition.evidence[need.name] = Clue(need.name, term, simple_mapping(0.0, OPPOSED))
        definition.derived.add(need.name)
    if further:
        remembered = [Condition(when=(need.term,), lingers=definition.memory) for need in own]
        settled = (NodeSpec("held", low=AT_ONCE),)
        fresh = [Condition(when=(c,), without=(Condition(when=(c,), filters=settled),)) for c in remembered]
        term = Condition(when=(Condition(when_any=tuple(fresh)),), when_any=tuple(n.term for n in further))
        definition.retracted_by.append(
            Clue(" or ".join(need.name for need in further) + " straight after", term)
        )


def described(definition: Definition) -> Iterator[str]:
    """Yield each piece of derived evidence in words."""
    for name, clue in definition.evidence.items():
        supports, opposes, _ = (clue.mapping or simple_mapping(0.0))[0]
        if name in definition.derived and (supports or opposes or clue.required):
            mass = f"opposes {opposes:.2f}" if opposes else f"supports {supports:.2f}" * bool(supports)
            yield f"{name} {' and '.join(filter(None, [mass, 'is required' * clue.required]))}"
    yield f"each is remembered for {format_duration(definition.memory)}"


def _sensors(nodes: ClassNodes, need: Need) -> frozenset[str]:
    fluents = (each for each in nodes.judges.reach([need.term]) if isinstance(each, Fluent))
    return frozenset(state.iri for fluent in fluents for state in nodes.states_in(fluent))


def _can_tell(nodes: ClassNodes, setting: Need) -> bool:
    return isinstance(setting.term, URIRef) or bool(_sensors(nodes, setting))


def _things(nodes: ClassNodes, definition: Definition) -> Things:
    """Rooms count only where nothing is used. Of a thing and a kind of it, the kind counts."""
    needs = [need for need in definition.needs if not need.is_setting]
    needs = needs or [need for need in definition.needs if not isinstance(need.term, URIRef)]
    found: Things = {}
    for need, sensors in sorted(((n, _sensors(nodes, n)) for n in needs), key=lambda pair: len(pair[1])):
        if not any(each and each <= sensors for each in found.values()):
            found[need] = sensors
    return found


def _shares(sensors: frozenset[str], things: Things) -> bool:
    return any(sensors & each for each in things.values())


def _masses(own: Things, others: list[Things]) -> dict[Need, float]:
    """Divide each mass among those who share the thing. Raise all, if together they would be too weak."""
    masses = {need: UNSHARED / (1 + sum(_shares(own[need], each) for each in others)) for need in own}
    sensed = [need for need in own if own[need]]
    if 2 * len(sensed) <= len(own):
        return masses
    power = max(1.0, log(1.0 - TOGETHER) / log(prod(1.0 - masses[need] for need in sensed)))
    return {need: round(1.0 - (1.0 - mass) ** power, 2) for need, mass in masses.items()}


def _telling_apart(own: Things, others: list[Things]) -> Iterator[Need]:
    """Yield the further things of each activity that needs all of these, and so would explain them."""
    sensed = [sensors for sensors in own.values() if sensors]
    for its in others:
        if sensed and all(_shares(sensors, its) for sensors in sensed):
            yield from (need for need, sensors in its.items() if sensors and not _shares(sensors, own))
