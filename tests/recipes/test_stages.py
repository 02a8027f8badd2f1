"""What is reused and what is redone, on a recipe whose steps only copy files."""

import re
import shutil

import pytest

RECIPE = """\
. "$ACTDEC_RECIPES/steps/recipe.sh"
require_corpus signal.txt
set_up
train() { cp "$2/signal.txt" "$1" && [ -z "${CRASH:-}" ] && printf '%s\\n' "${@:3}" >>"$1"; }
stage 0 "Copy"
step copy cp -R "$corpus" "$work/copy"
stage 1 "Train"
step model train "$work/model" "$work/copy" ${jobs:+"--jobs=$jobs"} "${best_flags[@]}"
"""


@pytest.fixture
def toy(home, run, recipes):
    """Run the recipe, and return the steps that ran, or the message of a run that fails."""
    files = {"toy/run.sh": RECIPE, "toy/conf/best.toml": "", "corpus/signal.txt": "1\n", "mine.toml": "states = 3"}
    for name, text in files.items():
        (home / name).parent.mkdir(parents=True, exist_ok=True)
        (home / name).write_text(text)
    shutil.copytree(recipes.parent / "actdec", home / "site/actdec", ignore=shutil.ignore_patterns("*.nb?"))

    def run_toy(*words, ok=True, **variables):
        variables |= {"ACTDEC_RECIPES": recipes, "PYTHONPATH": home / "site"}
        output = run("toy/run.sh", "--corpus", "corpus", "--work=out dir", *words, ok=ok, **variables)
        return re.findall(r"(\w+): running", output) if ok else output

    return run_toy


def test_a_run_resumes_where_it_stopped(toy):
    assert toy("--stop-stage", "0") == ["copy"]
    assert toy() == ["model"]
    assert toy("--jobs", "1") == []
    assert toy("--stage", "1") == ["model"]


def test_a_changed_flag_redoes_only_what_depends_on_it(toy, home):
    toy("--states", "4")
    (home / "out dir/RESULTS.md").write_text("of four states")
    assert toy("--states=4") == []
    assert toy("--states", "4", "--states=arm raise=8", "--entry-penalty", "-2") == ["model"]
    assert (home / "out dir/model").read_text().endswith("--states=4\n--states=arm raise=8\n--entry-penalty=-2\n")
    assert not (home / "out dir/RESULTS.md").exists()


@pytest.mark.parametrize(
    ("changed", "redone"),
    [
        ("mine.toml", ["model"]),
        ("toy/conf/best.toml", ["model"]),
        ("out dir/model", ["model"]),
        ("corpus/signal.txt", ["copy", "model"]),
        ("site/actdec/decoder/scoring/measures.py", ["copy", "model"]),
    ],
)
def test_a_changed_file_redoes_what_depends_on_it(toy, home, changed, redone):
    toy("--config", "mine.toml")
    with (home / changed).open("a") as file:
        file.write("\n# changed\n")
    assert toy("--config", "mine.toml") == redone


def test_a_step_that_needs_no_model_outlasts_a_change_to_one(toy, home):
    (home / "toy/run.sh").write_text(RECIPE.replace("step copy", "data_step copy"))
    toy()
    for changed, redone in (("decoder/training/trainer.py", ["model"]), ("frontend/recording.py", ["copy", "model"])):
        with (home / "site/actdec" / changed).open("a") as file:
            file.write("\n# changed\n")
        assert toy() == redone


def test_skipping_a_stage_never_uses_its_stale_output(toy, home):
    toy()
    (home / "corpus/signal.txt").write_text("22\n")
    assert toy("--stage", "1") == ["copy", "model"]
    assert (home / "out dir/model").read_text().startswith("22\n")


def test_a_step_that_failed_is_redone(toy):
    assert "log/model.log" in toy(ok=False, CRASH="yes")
    assert toy() == ["model"]


def test_the_users_own_files_are_never_deleted(toy, home):
    (home / "out dir").mkdir()
    (home / "out dir/copy").write_text("mine")
    assert "in the way" in toy(ok=False)
    assert (home / "out dir/copy").read_text() == "mine"


def test_a_preset_replaces_the_recipes_config(toy, home):
    toy("--preset", "paper")
    assert (home / "out dir/model").read_text() == "1\n--preset=paper\n"


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["--state", "4"], "Did you mean '--states'?"),
        (["--states", "0"], "--states: got '0'"),
        (["--states", "--context", "2"], "--states needs a value"),
        (["--stage", "two"], "whole number"),
        (["--stage", "1", "--stop-stage", "0"], "comes after"),
        (["--config", "absent.toml"], "absent.toml"),
        (["corpus"], "not a flag"),
    ],
)
def test_a_bad_flag_stops_the_run_before_anything_is_written(toy, home, words, message):
    assert message in toy(*words, ok=False)
    assert not (home / "out dir").exists()


def test_output_that_was_changed_is_moved_and_not_deleted(toy, home):
    toy()
    (home / "out dir/copy/notes.txt").write_text("mine")
    assert toy() == ["copy", "model"]
    assert [path.read_text() for path in home.glob("out dir/edited/*/copy/notes.txt")] == ["mine"]
