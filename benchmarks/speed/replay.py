"""The engine's speed, beside merely parsing the log, HermiT for each reading, and an OWL 2 RL reasoner.

python -m benchmarks.speed.replay LOG --home HOME.yaml [--only parsing|reasoners|starts|crowded]
"""

import argparse
import csv
import tempfile
import time
from dataclasses import replace
from datetime import datetime
from itertools import islice
from pathlib import Path
from statistics import median

import owlrl
from rdflib import RDF, Graph, URIRef

from benchmarks.speed.cost import HEARTHWISE, Cost, load, measure
from hearthwise.domain.home import Sensor
from hearthwise.domain.time import DAY
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.hermit.population import classify_situations, interval_statements
from hearthwise.knowledge.pipeline import build
from hearthwise_sim.simulation import simulate

EXAMPLES = Path(__file__).parents[2] / "examples"
RUNS = 5
REASONED = 5
"""How many readings the slow reasoners are timed on."""
PREFIXES = """@prefix : <https://example.org/more#> . @prefix hw: <https://w3id.org/hearthwise#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def timed(action, *arguments):
    began = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - began, result


def typical(trial):
    """Return the median of each figure, after a run that warms the caches."""
    return [*map(median, zip(*[trial() for _ in range(RUNS + 1)][1:], strict=True))]


def parse(log, zone=None):
    """Return the seconds that it takes merely to read a log: its times to instants, if there is a zone."""
    began, read = time.perf_counter(), datetime.fromisoformat
    with log.open(newline="") as file:
        rows = csv.DictReader(file)
        if zone:
            _ = [(read(r["time"]).replace(tzinfo=zone).timestamp(), r["sensor"], r["value"]) for r in rows]
        else:
            _ = [(read(r["time"]), r["sensor"], r["value"]) for r in rows]
    return time.perf_counter() - began


def situations(home, readings):
    """Yield the facts after some readings, the classes that the matcher finds, and all that OWL defines."""
    pipeline = build(home)
    network, model = pipeline.network, pipeline.model
    defined = {each.iri: network.nodes[each.node] for each in model.classes if each.path == "matcher"}
    for reading in readings:
        pipeline.process([reading])
        states = zip(model.nodes, network.nodes, strict=True)
        facts = frozenset(
            f"fluent {spec.name}" for spec, node in states if spec.kind == "state" and node.value
        )
        if found := {iri for iri, node in defined.items() if node.value}:
            yield facts, found, set(defined)


def by_hermit(ontology, facts):
    return set(classify_situations(ontology, [facts])[facts])


def by_rules(closed, facts):
    """The axioms' own closure is made once, beforehand."""
    graph, interval = Graph() + closed, URIRef("https://example.org/now")
    for statement in interval_statements(interval, facts):
        graph.add(statement)
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(graph)
    return set(map(str, graph.objects(interval, RDF.type)))


def by_reasoners(home, readings):
    """Yield each reasoner's name and seconds for a reading. Each is asked once, about one interval."""
    ontology, cases = (
        build(home, reasoner="hermit").model.ontology,
        [*islice(situations(home, readings), REASONED)],
    )
    closed = Graph().parse(data=ontology, format="nt")
    owlrl.DeductiveClosure(owlrl.OWLRL_Semantics).expand(closed)
    for name, reason, axioms in (("HermiT", by_hermit, ontology), ("owlrl", by_rules, closed)):
        runs = [timed(reason, axioms, facts) for facts, _, _ in cases]
        agreed = sum(
            types & defined == found for (_, types), (_, found, defined) in zip(runs, cases, strict=True)
        )
        yield f"{name} for each reading (agrees on {agreed} of {len(cases)})", median(run[0] for run in runs)


def parsing(log, home, folder):
    """They take turns, since the speed of a shared machine drifts."""
    replay = (HEARTHWISE, "replay", log, "--home", home.file, "--out", folder / "events.jsonl")
    interpreted = ("env", "HEARTHWISE_COMPILED=0", *replay)
    zoned, bare, *figures = typical(
        lambda: [parse(log, home.timezone), parse(log), *measure(*replay), *measure(*interpreted)]
    )
    print(f"csv.DictReader and fromisoformat: {zoned:.2f} s to instants, {bare:.2f} s with no time zone")
    for name, run in (("as installed", Cost(*figures[:3])), ("interpreted", Cost(*figures[3:]))):
        ratios = f"{run.wall / zoned:.1f} and {run.wall / bare:.1f} times those"
        print(f"replay, whole process, {name}: {run.wall:.2f} s in {run.memory:.0f} MB, {ratios}", flush=True)


def reasoners(log, home, folder):
    readings = list(read_logs([log], home))
    replay = (HEARTHWISE, "replay", log, "--home", home.file, "--out", folder / "events.jsonl")
    whole = min(measure(*replay).wall for _ in range(2))
    for name, each in by_reasoners(home, readings):
        slower = f"{each * len(readings) / whole:,.0f} times the replay"
        print(f"{name}: {each:.1f} s; extrapolated from {REASONED} readings, {slower}", flush=True)


def starts(*_):
    tea = EXAMPLES / "tea"
    short = (HEARTHWISE, "replay", tea / "log.csv", "--home", tea / "home.yaml")
    usage, replay = typical(lambda: [measure(HEARTHWISE, "--help").wall, measure(*short).wall])
    print(f"--help: {usage:.2f} s; a short log: {replay:.2f} s", flush=True)


def cost(pipeline, readings):
    """Return the least processor time for a reading, in µs, of several runs from the same state."""
    before, times = pipeline.snapshot(), []
    for _ in range(RUNS):
        pipeline.restore(before)
        began = time.process_time()
        pipeline.process(readings)
        times.append(time.process_time() - began)
    return min(times) / len(readings) * 1e6


def with_more_activities(home, count, folder):
    """Add activities, each of which rests on two further sensors that stay silent."""
    things = count // 10
    turtle = [f":Thing{n} a owl:Class ; rdfs:subClassOf hw:Object ." for n in range(things)] + [
        f":More{n} a owl:Class ; rdfs:subClassOf hw:Activity ; hw:evidence "
        f'[ hw:when :Thing{n % things} ; hw:supports 0.6 ; hw:forAtLeast "{n + 1} s" ] , '
        f'[ hw:when :Thing{(n + 1 + n // things) % things} ; hw:supports 0.5 ; hw:lingers "{n + 1} s" ] .'
        for n in range(count)
    ]
    (file := folder / "more.ttl").write_text(PREFIXES + "\n".join(turtle))
    room = next(iter(home.rooms))
    more = {f"s{n}": Sensor(id=f"s{n}", kind="contact", room=room, object=f"Thing{n}") for n in range(things)}
    return replace(home, sensors={**home.sensors, **more}, ontologies=(file,))


def crowded(_log, _home, folder):
    home, start = read_home(EXAMPLES / "flat" / "home.yaml"), 20_000 * DAY
    fortnight, plain = simulate(home, start, start + 14 * DAY).readings, build(home)
    for pipeline in (plain, build(with_more_activities(home, 10 * len(plain.model.activities), folder))):
        count, each = len(pipeline.model.activities), cost(pipeline, fortnight)
        print(f"a simulated fortnight, with {count} activities and rules: {each:.0f} µs a reading")


def main():
    parts = {each.__name__: each for each in (parsing, reasoners, starts, crowded)}
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("log", type=Path, help="in the native form, with times to the second and no offset")
    parser.add_argument("--home", type=Path, required=True)
    parser.add_argument("--only", choices=parts)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        for name in [options.only] if options.only else parts:
            parts[name](options.log, read_home(options.home), Path(folder))
    print(load())


if __name__ == "__main__":
    main()
