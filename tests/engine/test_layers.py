"""Imports point one way."""

import re
from pathlib import Path

import networkx as nx

import hearthwise

SOURCE = Path(hearthwise.__file__).parent


def test_no_two_folders_depend_on_each_other():
    imports = nx.DiGraph()
    for file in SOURCE.rglob("*.py"):
        own = file.relative_to(SOURCE).parts[0].removesuffix(".py")
        used = re.findall(r"^\s*from hearthwise\.(\w+)", file.read_text(encoding="utf-8"), re.MULTILINE)
        imports.add_edges_from((own, each) for each in used if each != own)
    assert imports.has_edge("network", "matching")
    assert list(nx.simple_cycles(imports)) == []
