import importlib
import shlex
import subprocess
import sys

import pytest

from actdec.base.errors import ActdecError, optional_module
from actdec.cli.console import progress_lines
from actdec.cli.main import COMMANDS, main


@pytest.mark.parametrize("name", COMMANDS)
def test_each_help_has_an_example_that_parses(name, capsys, monkeypatch):
    with pytest.raises(SystemExit):
        main([name, "--help"])
    example = shlex.split(capsys.readouterr().out.partition("example:\n")[2].partition("&&")[0])
    monkeypatch.setattr(importlib.import_module(f"actdec.cli.{COMMANDS[name][0]}"), "run", lambda arguments: 7)
    assert example[:2] == ["actdec", name]
    assert main(example[1:]) == 7


@pytest.mark.parametrize(
    ("words", "suggestion"),
    [
        (["decod"], "'decode'"),
        (["train", "a", "b", "--gausians", "3"], "'--gaussians'"),
        (["crossval", "a", "--outt", "b"], "'--out'"),
    ],
)
def test_a_slip_gets_a_suggestion(words, suggestion, capsys):
    with pytest.raises(SystemExit):
        main(words)
    assert f"Did you mean {suggestion}" in capsys.readouterr().err


def test_help_loads_no_heavy_library():
    modules = ", ".join(f"actdec.cli.{module}" for module, _ in COMMANDS.values())
    code = f"import sys, {modules}; print(*sys.modules)"
    assert (
        "numpy"
        not in subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True).stdout.split()
    )


def test_a_missing_extra_names_its_command():
    with pytest.raises(ActdecError, match=r'pip install "actdec\[plots\]"'):
        optional_module("no_such_package", "plots")


def test_long_work_tells_a_log_how_long_is_left(capsys):
    times_s = iter([0, 5, 60, 61])
    with progress_lines("Training", 10, lambda: next(times_s)) as advance:
        for _ in range(3):
            advance(1)
    assert capsys.readouterr().err == "Training: 20%, about 4 min left\n"
