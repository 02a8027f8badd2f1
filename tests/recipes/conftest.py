import os
import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def recipes():
    return Path(__file__).parents[2] / "recipes"


@pytest.fixture
def home(tmp_path):
    """The working folder, with a name that breaks careless quoting."""
    folder = tmp_path / "my $HOME's [1] files"
    folder.mkdir()
    return folder


@pytest.fixture
def run(home, pytestconfig):
    """Run a script on the actdec under test, and return all that it printed. TEST_BASH chooses the shell."""

    def run_script(script, *words, ok=True, **variables):
        if (seed := pytestconfig.getoption("seed")) and Path(script).name == "run.sh":
            words = (*words, f"--seed={seed}")
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        finished = subprocess.run(
            [os.environ.get("TEST_BASH", "bash"), script, *words],
            cwd=home,
            env=os.environ | {"PATH": path, "ACTDEC_INSTALLED": "1"} | {k: str(v) for k, v in variables.items()},
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        assert (finished.returncode == 0) == ok, finished.stdout
        assert "Traceback" not in finished.stdout
        return finished.stdout

    return run_script
