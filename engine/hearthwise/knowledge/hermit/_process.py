"""One run of HermiT through owlready2, in a process of its own.

N-Triples come in on standard input, and JSON goes out. A fresh process means that no inference survives
into the next run, and lets us confine owlready2's temporary files and limit the time of its Java child.
"""

from __future__ import annotations

import json
import signal
import subprocess
import sys
import tempfile
from functools import partial
from types import SimpleNamespace

import owlready2
from owlready2 import reasoning


def _reason() -> dict[str, object]:
    world = owlready2.World()
    # Parsing into the store, rather than loading, follows no imports and builds no Python classes.
    world.get_ontology("urn:hearthwise:input").graph.parse(sys.stdin.buffer, format="ntriples")
    try:
        owlready2.sync_reasoner_hermit(world, debug=0)
    except owlready2.OwlReadyInconsistentOntologyError:
        return {"outcome": "inconsistent"}
    except subprocess.TimeoutExpired:
        return {"outcome": "late"}
    except (owlready2.OwlReadyJavaError, OSError) as error:
        return {"outcome": "failed", "message": str(error)}

    def pairs(predicate: int) -> list[tuple[str, str]]:
        triples = world._get_obj_triples_spo_spo(None, predicate, None)
        return [(world._unabbreviate(s), world._unabbreviate(o)) for s, _, o in triples if s > 0 and o > 0]

    equivalents = pairs(owlready2.owl_equivalentclass)
    parents = pairs(owlready2.rdfs_subclassof) + equivalents + [(b, a) for a, b in equivalents]
    return {"outcome": "consistent", "parents": parents, "types": pairs(owlready2.rdf_type)}


def main() -> None:
    """Run, with the path of Java and the time limit in seconds as arguments."""
    owlready2.JAVA_EXE = sys.argv[1]
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    with tempfile.TemporaryDirectory(prefix="hearthwise-") as folder:
        tempfile.tempdir = folder
        # HermiT makes an IRI of its working directory, and cannot if that is the root.
        limited = partial(subprocess.check_output, timeout=float(sys.argv[2]), cwd=folder)
        reasoning.subprocess = SimpleNamespace(**{**vars(subprocess), "check_output": limited})
        result = _reason()
    print(json.dumps(result))


if __name__ == "__main__":
    main()
