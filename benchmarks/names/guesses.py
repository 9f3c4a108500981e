"""Draft a home for each language in `names.csv`, and count the right guesses, the questions and the mistakes.

python -m benchmarks.names.guesses

The names are invented and model-labelled. A kind of "-" is best left out, "|" parts answers that are equally
right, and an empty room is not judged. The list is held out: add no word to the vocabulary for its sake.
"""

import csv
from collections import Counter
from itertools import groupby
from pathlib import Path

from ruamel.yaml import YAML

from hearthwise.inputs.drafting.draft import draft_home
from hearthwise.inputs.drafting.finding import entity_finding
from hearthwise.inputs.drafting.guessing import Guess


def drafted(rows):
    """Return the kind, the class of room and the object of each entity that is drafted."""
    findings = [entity_finding(row["entity"]) for row in rows]
    for finding, row in zip(findings, rows, strict=True):
        for value in row["values"].split() * 4:
            finding.see(value)
    home = YAML(typ="safe").load(draft_home(findings, name=Guess("a", ""), timezone=Guess("UTC", "")).text)
    return {
        keys["entity"]: (keys["kind"], home["rooms"].get(keys.get("room"), ""), keys.get("object") or "")
        for keys in home["sensors"].values()
    }


def outcome(row, guessed):
    if row["kind"] == "-":
        return "should be left out" if guessed else "right"
    if not guessed:
        return "left to the user"
    wanted = row["kind"], row["room"] or guessed[1], row["object"]
    misses = [got for got, right in zip(guessed, wanted, strict=True) if got not in right.split("|")]
    return "wrong" if any(misses) else "left to the user" if misses else "right"


def main():
    with Path(__file__).with_name("names.csv").open(encoding="utf-8") as file:
        homes = [list(rows) for _, rows in groupby(csv.DictReader(file), key=lambda row: row["language"])]
    counts = Counter()
    for rows in homes:
        guesses = drafted(rows)
        for row in rows:
            counts[result := outcome(row, guessed := guesses.get(row["entity"]))] += 1
            if result != "right":
                print(f"{result}: {row['entity']}: {' '.join(guessed or '-')}")
    print(f"Of {counts.total()} names:", ", ".join(f"{count} {name}" for name, count in counts.most_common()))


if __name__ == "__main__":
    main()
