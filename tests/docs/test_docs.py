"""The manual's `sh` and `python` blocks run, on a simulated study."""

import re
import runpy
import shlex
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
PAGES = sorted(ROOT.glob("docs/*.md"))
BLOCK = re.compile(r"^```(sh|python)\n(.*?)^```", re.MULTILINE | re.DOTALL)


@pytest.fixture
def study(run, data_dir, model_file, corpus, unseen, csv_text):
    Path("study").mkdir()
    for path in data_dir.parent.glob("*.csv"):
        Path("study", path.name.replace("subject", "p")).write_text(re.sub(r"subject(?=\d)", "p", path.read_text()))
    Path("study/monday.csv").write_text(csv_text(unseen))
    grades = (
        f"{e.name},{s.onset_s},{s.end_s},{'slow' if s.duration_s > 1.65 else 'fast'}\n"
        for e in corpus
        for s in e.segments
    )
    Path("study/grades.csv").write_text("recording,start,end,grade\n" + "".join(grades))
    shutil.copytree(data_dir, "data")
    shutil.copy(model_file, "model.actdec")


@pytest.mark.parametrize(
    "page", [page for page in PAGES if BLOCK.search(page.read_text("utf-8"))], ids=lambda page: page.name
)
def test_the_examples_run(page, study, run):
    variables = {}
    for language, code in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            exec(code, variables)
        for program, *words in map(shlex.split, code.splitlines()) if language == "sh" else ():
            assert program == "actdec"
            run(*words)


def anchors(page):
    titles = re.findall(r"^#+ (.*)", page.read_text("utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize(
    "page",
    [ROOT / "README.md", *PAGES, *sorted(ROOT.glob("recipes/*/RESULTS.md"))],
    ids=lambda page: f"{page.parent.name}/{page.name}",
)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!http)([^)#]+)", page.read_text("utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
    sections = re.findall(r"\]\((?!http)([^)#]*)#([^)]+)", page.read_text("utf-8"))
    assert [(name, anchor) for name, anchor in sections if anchor not in anchors(page.parent / (name or page))] == []


def test_the_options_page_is_up_to_date():
    script = runpy.run_path(str(ROOT / "tests/docs/options_page.py"))
    assert script["PAGE"].read_text("utf-8") == script["page"](), "run tests/docs/options_page.py"


def test_the_architecture_names_only_files_that_exist():
    page = (ROOT / "docs/architecture.md").read_text("utf-8")
    named = re.findall(r"`((?:actdec|frontend|decoder|tests)/[\w/.]*)`", page)
    assert len(named) > 40
    assert [path for path in named if not (ROOT / path).exists()] == []
