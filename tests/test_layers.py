"""Imports point one way."""

import ast
import tomllib
from pathlib import Path

ROOT = Path(__file__).parents[1]
LAYERS = [
    ["frontend"],
    ["corpus"],
    ["model"],
    ["scoring", "search"],
    ["cohort"],
    ["report", "training", "trials"],
    ["bench"],
    ["cli"],
]
HEIGHTS = {name: height for height, names in enumerate(LAYERS) for name in names}
SOURCES = [*ROOT.glob("frontend/**/*.py"), *ROOT.glob("decoder/*/**/*.py")]


def package_of(parts):
    return parts[1] if parts[0] == "decoder" else parts[0]


def imported_by(path):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.ImportFrom):
            yield from (f"{node.module}.{alias.name}" for alias in node.names)
        elif isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)


def test_a_package_imports_only_from_below():
    pairs = {
        (package_of(path.relative_to(ROOT).parts), package_of(name.split(".")[1:]))
        for path in SOURCES
        for name in imported_by(path)
        if name.startswith("actdec.") and name != "actdec.__version__"
    }
    assert ("search", "model") in pairs
    assert {(own, other) for own, other in pairs if own != other and HEIGHTS.get(other, 99) >= HEIGHTS[own]} == set()


def test_the_wheel_lists_every_package():
    listed = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["setuptools"]["packages"]
    assert {".".join(["actdec", *path.parent.relative_to(ROOT).parts]) for path in SOURCES} <= set(listed)
