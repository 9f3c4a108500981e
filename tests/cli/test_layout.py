"""The package stays small enough at each level to be taken in at a glance."""

from pathlib import Path

PACKAGE = Path(__file__).parents[2] / "engine" / "hearthwise"


def test_the_top_has_at_most_eleven_entries():
    assert len([each for each in PACKAGE.iterdir() if each.name not in ("__pycache__", "py.typed")]) <= 11


def test_no_folder_but_cli_has_more_than_sixteen_modules():
    folders = [path.parent for path in PACKAGE.rglob("__init__.py") if path.parent.name != "cli"]
    assert [folder for folder in folders if len(list(folder.glob("*.py"))) > 16] == []
