"""Label Studio's exports of time series, as JSON, JSON-MIN or CSV."""

import csv
import io
import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.table import Row

SIGN = "timeserieslabels"


def read_rows(path: Path, text: str) -> list[Row]:
    """As the rows of a plain table of labels. Of a task that several people labelled, the last one's count."""
    try:
        is_csv = not text.lstrip().startswith(("[", "{"))
        found = list(csv.DictReader(io.StringIO(text))) if is_csv else json.loads(text)
        by_file = {
            _file_of(task): (n, task) for n, task in enumerate(found if isinstance(found, list) else [found], start=1)
        }
        rows = [
            Row(
                f"{path}, task {n}",
                {"start": str(own["start"]), "end": str(own["end"]), "label": str(label), "file": file},
                False,
                (),
            )
            for file, (n, task) in by_file.items()
            for own in _regions(task)
            for label in own[SIGN]
        ]
        if is_csv and not rows:  # it would pass for a recording with no exercise
            raise ValueError("no row holds labels")
        return rows
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError, csv.Error) as error:
        raise ActdecError(f"{path}: cannot be read as Label Studio's export ({error!r}). Export it again.") from None


def _file_of(task: dict[str, Any]) -> str:
    """Without the eight digits that an upload gets before its name."""
    files = (value for value in task.get("data", task).values() if re.search(r"\.(csv|tsv|json|txt)$", str(value)))
    return re.sub(r"^[0-9a-f]{8}-", "", str(next(files, task.get("id", ""))).rpartition("/")[2])


def _regions(task: dict[str, Any]) -> Iterator[dict[str, Any]]:
    if "annotations" in task:
        for annotation in [each for each in task["annotations"] if not each.get("was_cancelled")][-1:]:
            yield from (each["value"] for each in annotation["result"] if SIGN in each.get("value", ()))
        return
    for value in task.values():
        if SIGN in str(value):
            yield from json.loads(value) if isinstance(value, str) else value
