"""Trains the shipped wearable models, or those that are named, and writes them into the package.

python scripts/rebuild_wearable_model.py --data FOLDER [NAME...]
"""

from __future__ import annotations

import sys
from pathlib import Path

import click

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))
PACKAGE = ROOT / "engine" / "hearthwise" / "recognisers" / "wearable"
NAMES = "waist", "open-waist", "open-pocket", "open-thigh", "open-wrist", "placement", "open-placement"


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
@click.argument("names", nargs=-1, type=click.Choice(NAMES))
def main(data: Path, names: tuple[str, ...]) -> None:
    from benchmarks.datasets import worn_data
    from benchmarks.datasets.wearable_data import hapt, sisfall, training_set
    from hearthwise.recognisers.wearable.model_file import SHIPPED, write_model
    from hearthwise.recognisers.wearable.placement import train_network, write_network
    from hearthwise.recognisers.wearable.training import train

    for name in names or NAMES:
        path, subject = PACKAGE / "shipped" / f"{name}.npz", name.removeprefix("open-")
        if name == "waist":
            write_model(train("posture", training_set(hapt(data), sisfall(data))), path := PACKAGE / SHIPPED)
        elif subject == "placement":
            write_network(train_network(worn_data.placement_sets(data, open_model=name != subject)), path)
        else:
            write_model(worn_data.open_model(data, subject), path)
        click.echo(f"wrote {path.relative_to(ROOT)}: {path.stat().st_size // 1024} KiB")


if __name__ == "__main__":
    main()
