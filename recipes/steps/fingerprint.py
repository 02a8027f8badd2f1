"""Print a digest that changes whenever a step has to be redone.

    fingerprint.py inputs WORK OUTPUT WORD...    the step's command, the files that it names, and actdec itself
    fingerprint.py output OUTPUT                 what the step made

A file counts by its size and modification time, so a large corpus costs little, and a step that is redone makes
every step that reads its output out of date. If ACTDEC_STEP_SOURCES names folders of actdec, only their code counts.
"""

import hashlib
import os
import sys
from collections.abc import Iterator
from importlib.util import find_spec
from pathlib import Path


def describe_inputs(work: Path, output: Path, words: list[str]) -> Iterator[object]:
    yield [word for word in words if not word.startswith("--jobs=")]  # the result does not depend on it
    for path in map(Path, words):
        if path.is_absolute() and path != output:
            yield from describe(path, skipped=work)
            if path.name == "manifest.csv":
                yield from (each for named in files_named_by(path) for each in describe(named))
    for source in source_files():
        yield from describe(source)


def describe(path: Path, skipped: Path | None = None) -> Iterator[tuple[str, int, int]]:
    """Every file at or under `path`. Hidden ones are left out, since file browsers drop them everywhere."""
    pending, seen = [path], {skipped}
    while pending:
        each = pending.pop()
        try:
            if not each.is_dir():
                status = each.stat()
                yield str(each), status.st_size, status.st_mtime_ns
            elif (folder := each.resolve()) not in seen or each == path:
                seen.add(folder)
                pending += sorted(child for child in each.iterdir() if not child.name.startswith("."))
        except (OSError, ValueError):  # if the step needs this file, it will say what is wrong
            continue


def files_named_by(manifest: Path) -> list[Path]:
    """They may lie anywhere."""
    from actdec.toolkit.corpus import read_table

    try:
        rows = read_table(manifest, ["signal"])
    except (OSError, ValueError):  # `actdec import` will say what is wrong
        return []
    cells = {row.text(column) for row in rows for column in ("signal", "labels")} - {""}
    return sorted({manifest.parent / spelling for cell in cells for spelling in (cell, cell.replace("\\", "/"))})


def source_files() -> list[Path]:
    specs = [find_spec(name) for name in ("actdec", "actdec.frontend", "actdec.decoder")]
    folders = [Path(spec.origin).parent for spec in specs if spec and spec.origin]
    files = sorted({*Path(__file__).parent.glob("*.py"), *(f for each in folders for f in each.rglob("*.py"))})
    chosen = os.environ.get("ACTDEC_STEP_SOURCES", "").split()
    return [file for file in files if not chosen or any(f"/{name}/" in file.as_posix() for name in chosen)]


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["inputs", work, output, *words]:
            facts = list(describe_inputs(Path(work), Path(output), words))
        case ["output", output]:
            facts = list(describe(Path(output)))
        case _:
            sys.exit(__doc__)
    print(hashlib.sha256(ascii(facts).encode()).hexdigest())
