import csv
from datetime import datetime

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.corpus.results import DecodingFacts, lists_recordings, read_facts, read_results, write_results


def cells_in(path):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, delimiter="\t"))


def test_the_table_has_no_background_and_no_clock_unless_known(tmp_path):
    write_results(tmp_path, {"a": [Segment(0, 1.5, BACKGROUND), Segment(1.5, 2, "walk", confidence=0.5)]})
    assert cells_in(tmp_path / "segments.tsv") == [
        ["recording", "onset", "duration", "label", "repetitions", "confidence"],
        ["a", "1.5000", "2.0000", "walk", "n/a", "0.5000"],
    ]


@pytest.mark.parametrize(
    "text", ["=1+1", "'=1+1", "-x", "@a", "'tis", "a\tb", '"a" b', "a\nb", "n/a", "Übung 1,5", "#1"]
)
def test_any_text_survives_and_is_no_formula(tmp_path, text):
    results = {text: [Segment(86399.125, 0.5, text, 3, 0.25, datetime(2024, 1, 1, 12))], "silent day": []}
    write_results(tmp_path, results)
    assert read_results(tmp_path) == results
    assert not any(cell[0] in "=+-@" for file in tmp_path.iterdir() for row in cells_in(file) for cell in row)


def test_a_folder_made_by_hand(tmp_path):
    (tmp_path / "segments.tsv").write_text("recording\tonset\tduration\tlabel\na\t5\t1\tsit\na\t1\t2\twalk\n")
    assert read_results(tmp_path) == {"a": [Segment(1, 2, "walk"), Segment(5, 1, "sit")]}
    assert not lists_recordings(tmp_path)
    (tmp_path / "segments.tsv").write_text("recording\tonset\tduration\tlabel\na\tsoon\t1\tsit\n")
    with pytest.raises(ActdecError, match=r"line 2.*onset"):
        read_results(tmp_path)


def test_the_facts_of_a_decoding_are_those_of_the_last_run(tmp_path):
    facts = DecodingFacts(("squat", "=lunge"), {"a": 86400.5})
    write_results(tmp_path, {"a": []}, facts=facts)
    assert read_facts(tmp_path) == facts
    write_results(tmp_path, {"a": []})
    assert read_facts(tmp_path) == read_facts(tmp_path / "of an earlier release") == DecodingFacts()
    (tmp_path / "decoding.json").write_text('{"labels": [], "durations_s": {"a": "long"}}')
    with pytest.raises(ActdecError, match=r"decoding\.json: is damaged"):
        read_facts(tmp_path)
