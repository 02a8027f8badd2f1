"""Imports point one way, as docs/architecture.md says."""

import ast
import importlib
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[1]
# From the bottom. A module belongs to the longest name that fits it, and may import only its own and lower layers.
LAYERS = [
    ["base"],
    ["frontend.placements"],
    ["frontend.recording", "frontend.settings"],
    ["frontend.timing"],
    ["frontend.signal"],
    ["frontend.features"],
    ["frontend.quality"],
    ["frontend.intake", "frontend.placement", "frontend.readers"],
    ["frontend.pipeline"],
    ["decoder.corpus", "decoder.simulation"],
    ["decoder.kinematics"],
    ["decoder.model"],
    ["decoder.scoring", "decoder.search"],
    ["decoder.adaptation", "decoder.finder", "decoder.training.data"],
    ["decoder.legacy", "decoder.tasks"],
    ["decoder.model.file"],
    ["decoder.training"],
    ["decoder.experiments"],
    ["assessment", "cohort", "report"],
    ["bench"],
    ["cli"],
    ["toolkit"],
]
HEIGHTS = {name: height for height, names in enumerate(LAYERS) for name in names}
FOLDERS = [ROOT / "frontend", ROOT / "decoder", *(f for f in ROOT.glob("actdec/*/") if not f.is_symlink())]


def layer_of(module):
    return max((name for name in HEIGHTS if f"{module}.".startswith(f"{name}.")), key=len, default=module)


def imported_by(path):
    """Our own modules and names, without the leading `actdec.`"""
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import | ast.ImportFrom):
            names = (f"{getattr(node, 'module', '')}.{alias.name}".lstrip(".") for alias in node.names)
            yield from (name.removeprefix("actdec.") for name in names if name.startswith("actdec."))


def test_a_layer_imports_only_from_below():
    pairs = {
        (layer_of(".".join(path.relative_to(folder.parent).with_suffix("").parts)), layer_of(name))
        for folder in FOLDERS
        for path in folder.rglob("*.py")
        for name in imported_by(path)
        if name not in ("__version__", "frontend", "decoder")
    }
    assert {("decoder.search", "decoder.model"), ("cli", "report")} <= pairs
    upward = {(own, other) for own, other in pairs if own != other and HEIGHTS.get(other, 99) >= HEIGHTS[own]}
    assert upward == set()


def test_only_the_loader_imports_what_only_released_models_need():
    users = {
        path.relative_to(ROOT).as_posix()
        for folder in FOLDERS
        for path in folder.rglob("*.py")
        if path.parent.name != "legacy" and any(name.startswith("decoder.legacy") for name in imported_by(path))
    }
    assert users == {"decoder/model/file.py"}


def test_recipes_import_only_what_the_toolkit_documents():
    used = {name for path in ROOT.glob("recipes/**/*.py") for name in imported_by(path)} - {"__version__"}
    page = (ROOT / "docs/toolkit.md").read_text("utf-8")
    sections = {part.split("`")[1]: part for part in page.split("\n## ")[1:]}
    for name in used:
        module, _, own = name.rpartition(".")
        assert re.search(rf"`{own}\b", sections.get(f"actdec.{module}", "")), name
        assert own in importlib.import_module(f"actdec.{module}").__all__
    assert "toolkit.scores.evaluate" in used


def test_a_checkout_without_links_imports_from_its_root(tmp_path):
    """Git on Windows writes each link as a small file."""
    for name in ("actdec", "frontend", "decoder"):
        shutil.copytree(ROOT / name, tmp_path / name, symlinks=True, ignore=shutil.ignore_patterns("__pycache__"))
    for name in ("frontend", "decoder"):
        (tmp_path / "actdec" / name).unlink(missing_ok=True)
        (tmp_path / "actdec" / name).write_text(f"../{name}")
    code = "import actdec.decoder.corpus.records as records; print(records.__file__)"
    found = subprocess.run([sys.executable, "-c", code], cwd=tmp_path, capture_output=True, text=True, check=True)
    assert Path(found.stdout.strip()) == tmp_path / "decoder/corpus/records.py"
