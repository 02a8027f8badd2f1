"""Setting up the environment, with a stand-in for Python that installs nothing."""

import shutil
import subprocess

import pytest

PYTHON = """\
#!/bin/sh
case "$2 $3" in
  venv*) mkdir -p "$3/bin" && cp "$0" "$3/bin/python" ;;
  "pip install") echo "pip ran" && touch "${0%/*}/actdec" && chmod +x "${0%/*}/actdec" && [ -z "$INTERRUPT" ] ;;
esac
"""


@pytest.fixture
def set_up(home, run, recipes):
    (home / "recipes").mkdir()
    shutil.copy(recipes / "path.sh", home / "recipes")
    (home / "pyproject.toml").write_text('name = "actdec"\n')
    (home / "use.sh").write_text('set -euo pipefail; . recipes/path.sh; use_actdec "$@"; command -v actdec')
    (home / "python").write_text(PYTHON)
    (home / "python").chmod(0o755)
    defaults = {"ACTDEC_INSTALLED": "", "ACTDEC_VENV": "", "ACTDEC_PYTHON": home / "python"}
    return lambda *extra, **variables: run("use.sh", *extra, **defaults | variables)


def test_it_installs_only_for_a_new_extra_or_a_changed_project(set_up, home):
    assert "pip ran" in set_up("demo")
    assert set_up() == f"{home.resolve()}/.venv/bin/actdec\n"
    assert "pip ran" in set_up("dev")
    assert "pip ran" not in set_up("demo")
    (home / "pyproject.toml").write_text('name = "actdec"\ndependencies = ["more"]\n')
    assert "pip ran" in set_up()
    assert "pip ran" in set_up("demo")


def test_an_interrupted_install_is_finished_by_the_next_run(set_up, home):
    assert "run this again" in set_up(INTERRUPT="yes", ok=False)
    with subprocess.Popen(["true"]) as ended:
        (home / ".venv/lock").write_text(f"{ended.pid}\n")
    assert "pip ran" in set_up()
    assert not (home / ".venv/lock").exists()


def test_an_unusable_python_is_named(set_up):
    assert "no Python 3.11 or later at false" in set_up(ACTDEC_PYTHON="false", ok=False)


def test_outside_a_checkout_it_uses_the_installed_actdec(set_up, home):
    (home / "pyproject.toml").write_text('name = "my-study"\n')
    assert "pip ran" not in set_up()
    assert not (home / ".venv").exists()
