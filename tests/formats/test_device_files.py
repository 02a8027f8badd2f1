"""Real exports, where a collection of them lies beside the checkout."""

import csv
import json
import re
from pathlib import Path

import pytest

from actdec.decoder.cli.main import main

FOLDER = Path(__file__).parents[3] / "shared" / "formats"
EXPECTED = FOLDER / "expected.tsv"
ROWS = list(csv.DictReader(EXPECTED.read_text().splitlines(), delimiter="\t")) if EXPECTED.exists() else []
REFUSED = {"epoch_counts": "not raw", ".cwa": "OmGui"}
# Where the table counts more than the labelled stretches of time.
SEGMENTS = {"short_form": 18, "long_form": 18, "newlines_in_labels": 5, "tabular": 4, "aggregated": 10}
# Where the rows over the highest rate are not the duration.
DURATIONS_S = {"emgworks_trigno": 297 / 148.148, "api_demo": 3998 / 148.148, "dot_a": 2384 / 60}


def first_number(text):
    return float(re.search(r"\d+(\.\d+)?", text)[0])


@pytest.mark.parametrize("row", ROWS, ids=[row["path"] for row in ROWS])
def test_each_file_gives_its_right_answer(row, capsys):
    path = FOLDER / row["path"]
    rate = ["--rate", "200"] if "not in file" in row["sample_rate_hz"] else []
    status, printed = main(["info", str(path), "--json", *rate]), capsys.readouterr()
    if advice := [text for mark, text in REFUSED.items() if mark in path.name]:
        assert status == 1
        assert advice[0] in printed.err
        return
    facts, count = json.loads(printed.out), first_number(row["samples_or_label_rows"])
    if row["sample_rate_hz"] == "-":
        assert len(facts["segments"]) == SEGMENTS.get(path.stem, count)
        return
    assert facts["rate_hz"] == pytest.approx(first_number(row["sample_rate_hz"]), rel=0.011)
    assert len(facts["channels"]) == first_number(row["signal_channels"])
    assert facts["duration_s"] == pytest.approx(DURATIONS_S.get(path.stem, count / facts["rate_hz"]), rel=0.01)
