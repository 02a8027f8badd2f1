import logging
from datetime import date

import pytest

from actdec.decoder.corpus.prescriptions import read_prescription

MONDAY = date(2024, 5, 6)
LABELS = ("squat", "heel raise", "bench_press")


@pytest.fixture
def prescribe(tmp_path, caplog):
    def read(text, subjects=("s5",), labels=LABELS):
        caplog.set_level(logging.INFO)
        (tmp_path / "asked.csv").write_text(text, "utf-8")
        return read_prescription(tmp_path / "asked.csv").resolved(subjects, labels)

    return read


def asked(prescription, day=MONDAY, subject="s5"):
    return [(each.label, len(each.sets), each.repetitions) for each in prescription.asked(subject, day, MONDAY)]


def test_names_match_whatever_their_case_spacing_or_plural(prescribe, caplog):
    found = prescribe("Patient,Exercise,Sets,Reps\nS05,Squats,2,10\nS05,Heel-raises,2,9\ns5,BenchPresses,1,5\n")
    assert asked(found) == [("squat", 2, 20), ("heel raise", 2, 18), ("bench_press", 1, 5)]
    assert "'S05' for 's5'" in caplog.text
    assert "'Squats'" in caplog.text
    assert "WARNING" not in caplog.text


def test_a_name_that_matches_nothing_gets_the_nearest(prescribe, caplog):
    found = prescribe("Patient,Exercise,Sets,Reps\nanna,sqaut,2,10\nbenn,squat,1,5\n", ("anna", "ben"))
    assert [each.is_known for each in found.asked("anna", None)] == [False]
    assert found.asked("ben", None) is None
    assert "Did you mean 'squat'?" in caplog.text
    assert "Did you mean 'ben'?" in caplog.text
