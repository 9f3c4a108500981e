"""The engine's speed, beside HermiT for each reading, an OWL 2 RL reasoner, and merely parsing the log.

python -m benchmarks.speed.replay LOG --home HOME.yaml
"""

import argparse
import csv
import os
import subprocess
import sys
import tempfile
import time
from dataclasses import replace
from datetime import datetime
from itertools import islice
from pathlib import Path
from statistics import median

import owlrl
from rdflib import RDF, Graph, URIRef

from hearthwise.domain.home import Sensor
from hearthwise.domain.time import DAY
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.hermit.population import classify_situations, interval_statements
from hearthwise.knowledge.pipeline import build
from hearthwise_sim.simulation import simulate

EXAMPLES = Path(__file__).parents[2] / "examples"
HEARTHWISE = Path(sys.executable).with_name("hearthwise")
RUNS = 5
REASONED = 5
"""How many readings the slow reasoners are timed on."""
# The parent of a process is counted in its peak of memory, so a small one starts the command.
LAUNCHER = """import resource, subprocess, sys, time
began = time.perf_counter()
subprocess.run(sys.argv[1:], check=True, stdout=subprocess.DEVNULL)
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024 / 1e6)"""
PREFIXES = """@prefix : <https://example.org/more#> . @prefix hw: <https://w3id.org/hearthwise#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> . @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


def timed(action, *arguments):
    began = time.perf_counter()
    result = action(*arguments)
    return time.perf_counter() - began, result


def command(*arguments):
    """Return the seconds and MB of the whole process."""
    return [
        *map(
            float,
            subprocess.check_output([sys.executable, "-S", "-c", LAUNCHER, HEARTHWISE, *arguments]).split(),
        )
    ]


def typical(measure):
    """Return the median of each figure, after a run that warms the caches."""
    return [*map(median, zip(*[measure() for _ in range(RUNS + 1)][1:], strict=True))]


def parse(log, zone, read_time):
    with log.open(newline="") as file:
        return [
            (read_time(row["time"]).replace(tzinfo=zone).timestamp(), row["sensor"], row["value"] == "on")
            for row in csv.DictReader(file)
        ]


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


def reasoners(home, readings):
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


def comparison(log, home, folder):
    readings = list(read_logs([log], home))
    readers = (datetime.fromisoformat, lambda text: datetime.strptime(text, "%Y-%m-%dT%H:%M:%S"))
    # They take turns, since the speed of a shared machine drifts.
    whole, memory, by_iso, by_format = typical(
        lambda: [
            *command("replay", log, "--home", home.file, "--out", folder / "events.jsonl"),
            *(timed(parse, log, home.timezone, each)[0] for each in readers),
        ]
    )
    rows = {
        f"hearthwise replay, whole process ({memory:.0f} MB)": whole,
        "csv.DictReader and fromisoformat": by_iso,
        "csv.DictReader and strptime": by_format,
    }
    rows |= {name: each * len(readings) for name, each in reasoners(home, readings)}
    print(f"{len(readings):,} readings\n{'':52}{'seconds':>12}{'readings/s':>14}{'against replay':>16}")
    for name, seconds in rows.items():
        ratio = f"{seconds / whole:,.0f}x" if seconds >= whole else f"1/{whole / seconds:.1f}"
        print(f"{name:52}{seconds:12,.2f}{len(readings) / seconds:14,.1f}{ratio:>16}", flush=True)


def starts():
    tea = EXAMPLES / "tea"
    short = ("replay", tea / "log.csv", "--home", tea / "home.yaml")
    usage, replay = typical(lambda: [command("--help")[0], command(*short)[0]])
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


def growth(folder):
    home, start = read_home(EXAMPLES / "flat" / "home.yaml"), 20_000 * DAY
    fortnight, pipeline, costs = simulate(home, start, start + 14 * DAY).readings, build(home), {}
    for number in range(26):
        readings = [each._replace(time=each.time + number * 14 * DAY) for each in fortnight]
        if number in (0, 2, 25):
            costs[f"after {2 * number} weeks"] = cost(pipeline, readings)
        else:
            pipeline.process(readings)
    count = len(pipeline.model.activities)
    crowded = build(with_more_activities(home, 10 * count, folder))
    costs[f"fresh, with {len(crowded.model.activities)} activities and rules for {count}"] = cost(
        crowded, fortnight
    )
    for name, each in costs.items():
        print(f"the same simulated fortnight, {name}: {each:.0f} µs a reading")


def main():
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("log", type=Path, help="in the native form, with times to the second and no offset")
    parser.add_argument("--home", type=Path, required=True)
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        comparison(options.log, read_home(options.home), Path(folder))
        starts()
        growth(Path(folder))
    print(f"load {os.getloadavg()[0]:.1f} on {os.cpu_count()} cores")


if __name__ == "__main__":
    main()
