"""Programs that were written against each release, whose recipes and interfaces are among the fixtures."""

import importlib
import inspect
import json
import re
import shutil
import subprocess
import sys
import tarfile
from functools import reduce
from pathlib import Path

import pytest

from actdec.cli.main import main


@pytest.fixture(params=["release1", "release2", "release3"])
def release(request):
    return Path(__file__).parent / "fixtures" / request.param


@pytest.fixture
def interface(release):
    return json.loads((release / "interface.json").read_text())


@pytest.fixture
def recipes(release, tmp_path):
    with tarfile.open(release / "recipes.tar.gz") as archive:
        archive.extractall(tmp_path, **({"filter": "data"} if hasattr(tarfile, "data_filter") else {}))
    return tmp_path / "recipes"


def test_every_script_imports(recipes):
    scripts = sorted(recipes.rglob("*.py"))
    (recipes / "actimotus.py").touch()  # a baseline's library, which is none of our dependencies
    code = "import runpy, sys; [runpy.run_path(script) for script in sys.argv[1:]]"
    subprocess.run([sys.executable, "-c", code, *scripts], cwd=recipes, check=True)
    assert len(scripts) > 20


def test_the_custom_recipe_runs(recipes, data_dir, tmp_path):
    shutil.copytree(data_dir.parent, tmp_path / "study")
    (recipes / "python-path").write_text(sys.executable)
    quick = ["--folds", "2", "--emissions", "gmm", "--second-pass", "off", "--gaussians", "1", "--iterations", "2"]
    subprocess.run(["bash", recipes / "custom/run.sh", "--corpus", "study", *quick], cwd=tmp_path, check=True)
    results = (tmp_path / "work/custom/RESULTS.md").read_text("utf-8")
    assert float(re.search(r"\| Best system \| +([\d.]+) \|", results)[1]) > 0.8
    assert (tmp_path / "work/custom/model.actdec").is_file()


def test_every_flag_is_still_there(interface, capsys):
    for command, flags in interface["flags"].items():
        with pytest.raises(SystemExit):
            main([command, "--help"])
        assert set(flags) <= set(re.findall(r"^  (--[\w-]+)", capsys.readouterr().out, re.MULTILINE)), command


def test_every_call_of_the_api_still_binds(interface):
    for name, parameters in interface["api"].items():
        module, _, path = name.partition(":")
        found = reduce(getattr, path.split("."), importlib.import_module(module))
        if parameters is not None:
            positional, keywords = parameters
            signature = inspect.signature(found)
            assert list(signature.parameters)[: len(positional)] == positional, name
            signature.bind(*positional, **dict.fromkeys(keywords))
