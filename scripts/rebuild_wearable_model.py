"""Trains the shipped wearable model on hapt and sisfall, and writes it into the package.

python scripts/rebuild_wearable_model.py --data FOLDER
"""

from __future__ import annotations

import sys
from pathlib import Path

import click

ROOT = Path(__file__).resolve().parent.parent
sys.path.insert(0, str(ROOT))


@click.command(help=__doc__)
@click.option("--data", type=click.Path(exists=True, file_okay=False, path_type=Path), required=True)
def main(data: Path) -> None:
    from benchmarks.datasets.wearable_data import hapt, sisfall, training_set
    from hearthwise.recognisers.wearable.model_file import SHIPPED, write_model
    from hearthwise.recognisers.wearable.training import train

    model = train("posture", training_set(hapt(data), sisfall(data)))
    path = ROOT / "engine" / "hearthwise" / "recognisers" / "wearable" / SHIPPED
    write_model(model, path)
    click.echo(f"wrote {path.relative_to(ROOT)}: {path.stat().st_size // 1024} KiB, trust {model.trust}")


if __name__ == "__main__":
    main()
