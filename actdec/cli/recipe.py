"""Copy a recipe out of the package into a new folder, with the steps that it needs. Then run DIR/run.sh."""

import argparse
import shutil
import sys
from pathlib import Path

import actdec
from actdec.base.errors import ActdecError, did_you_mean

EXAMPLE = "actdec recipe shoulder demo && demo/run.sh"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", metavar="NAME", help=", ".join(_recipes()))
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")


def run(arguments: argparse.Namespace) -> None:
    recipes, folder = _recipes(), arguments.folder
    if arguments.name not in recipes:
        raise ActdecError(f"there is no recipe {arguments.name!r}. {did_you_mean(arguments.name, recipes)}")
    if folder.exists() and (not folder.is_dir() or any(folder.iterdir())):
        raise ActdecError(f"{folder}: exists and is not empty, so it is left alone. Name a new folder.")
    source, skipped = recipes[arguments.name], shutil.ignore_patterns("__pycache__", "RESULTS.md", "work")
    for original, copy in ((source, folder), (source.parent / "steps", folder / "steps")):
        shutil.copytree(original, copy, ignore=skipped, copy_function=shutil.copyfile, dirs_exist_ok=True)
    shutil.copyfile(source.parent / "path.sh", folder / "path.sh")
    (folder / "python-path").write_text(f"{sys.executable}\n")  # so that it runs without activating the environment
    script = folder / "run.sh"
    script.write_text(
        script.read_text("utf-8").replace('"$(dirname "$0")/../steps/', '"$(dirname "$0")/steps/'), "utf-8"
    )
    script.chmod(0o755)
    print(f"{folder}: the recipe {arguments.name}. See {script} --help")


def _recipes() -> dict[str, Path]:
    package = Path(actdec.__file__).parent  # a wheel has them inside the package, and a checkout beside it
    folder = package / "recipes" if (package / "recipes").is_dir() else package.parent / "recipes"
    return {script.parent.name: script.parent for script in sorted(folder.glob("*/run.sh"))}
