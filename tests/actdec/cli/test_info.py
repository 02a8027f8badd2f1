import json
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_a_label_files_counts_are_shown(run):
    Path("a.csv").write_text("start,end,label,reps\n0,9,squat,10\n10,19,squat,\n20,29,squat,8\n30,39,plank,\n")
    lines = run("info", "a.csv").out.splitlines()
    assert lines[-2:] == ["label     plank (1)", "label     squat (3): repetitions 10, no count, 8; 18 in all"]


@pytest.mark.parametrize("version", [1, 2, 3])
def test_a_models_format_is_that_in_which_it_was_stored(run, version):
    path = FIXTURES / f"format{version}/auto.actdec"
    assert run("info", path).out.startswith(f"format    {version}\n")
    assert json.loads(run("info", path, "--json").out)["format_version"] == version
