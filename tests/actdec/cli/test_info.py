import json
import re
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[2] / "fixtures"


def test_a_label_files_counts_are_shown(run):
    Path("a.csv").write_text("start,end,label,reps\n0,9,squat,10\n10,19,squat,\n20,29,squat,8\n30,39,plank,\n")
    lines = run("info", "a.csv").out.splitlines()
    assert lines[-2:] == ["label     plank (1)", "label     squat (3): repetitions 10, no count, 8; 18 in all"]


@pytest.mark.parametrize("version", [1, 2, 3, 4])
def test_a_models_format_is_that_in_which_it_was_stored(run, version):
    path = FIXTURES / f"format{version}/auto.actdec"
    assert run("info", path).out.startswith(f"format    {version}\n")
    assert json.loads(run("info", path, "--json").out)["format_version"] == version


@pytest.mark.parametrize(
    ("name", "used", "unused"),
    [
        ("format1/paper", ["windows of 40 ms", "root mean square", "discriminant", "Gaussians"], ["network", "second"]),
        ("format1/auto", ["perceptron"], ["convolutional", "second classifier"]),
        ("format3/auto", ["convolutional", "second classifier"], ["discriminant", "Gaussian", "personalised"]),
        ("format3/personal", ["personalised"], ["perceptron"]),
        ("format4/personal", ["mean of 2", "mean log odds", "personalised"], ["second classifier"]),
    ],
)
def test_the_methods_paragraph_tells_what_this_model_uses(run, name, used, unused):
    path = FIXTURES / f"{name}.actdec"
    paragraph, references = json.loads(run("info", path, "--methods", "--json").out).values()
    assert [words for words in used + unused if words in paragraph] == used
    cited = set(re.findall(r"\((\w+)[^()]*, (\d{4})\)", paragraph))
    assert cited == {re.match(r"(\w+) .*?\((\d{4})\)", reference).groups() for reference in references}
    assert run("info", path, "--methods").out.splitlines() == [paragraph, "", "References", *references]


def test_only_a_model_has_methods(run):
    assert "is no model" in run("info", FIXTURES / "format1/signal.npy", "--methods", status=1).err
