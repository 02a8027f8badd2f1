"""The tutorial's commands run on the demo's real data, and print what the page shows."""

import re
import shlex
import subprocess
from pathlib import Path

from actdec.decoder.training import presets

FULL_TRAINING = presets._EXAMPLES_PER_ROOT_FRAME  # other tests shorten it
PAGE = Path(__file__).parents[2] / "docs/tutorial.md"
BLOCK = re.compile(r"^```console\n(.*?)^```", re.MULTILINE | re.DOTALL)


def without_figures(text):
    return re.sub(r"[ \d.]+", " ", text)


def test_the_tutorial(run, monkeypatch):
    """Another processor trains another network, so from the first training on, only the output's form is compared."""
    monkeypatch.setattr(presets, "_EXAMPLES_PER_ROOT_FRAME", FULL_TRAINING)
    has_trained = False
    for step in "".join(BLOCK.findall(PAGE.read_text("utf-8"))).split("$ ")[1:]:
        command, _, shown = step.partition("\n")
        program, *words = shlex.split(command)
        if program == "cd":
            monkeypatch.chdir(words[0])
            continue
        printed = "".join(run(*words)) if program == "actdec" else subprocess.check_output([program, *words], text=True)
        has_trained |= words[0] == "crossval"
        if has_trained and program == "head":  # another processor may name a set differently
            shown = shown.splitlines()[0]
        for part in shown.split("...\n"):
            assert (without_figures(part) in without_figures(printed)) if has_trained else part in printed, command
    before, after, true = (
        Path(name).read_text().split() for name in ("decoded/segments.tsv", "home/diary.tsv", "p10.labels.csv")
    )
    labels = {row.rpartition(",")[2] for row in true[1:]}
    assert labels - set(before) == {"TRAP"}
    assert labels <= set(after)
    assert "\tTRAP\t" in Path("home/segments.tsv").read_text()
