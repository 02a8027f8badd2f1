"""Warnings about sensors: none for healthy ones, and each real fault once."""

import logging
from dataclasses import replace

import numpy as np
import pytest

from actdec.cli.console import show_messages
from actdec.decoder.corpus.comparison import compare_subjects
from actdec.decoder.corpus.findings import said_once
from actdec.decoder.corpus.records import Entry, Segment
from actdec.decoder.corpus.validation import validate
from actdec.decoder.search.stream import decode_recording
from actdec.frontend.intake import Incident, IncidentLog
from actdec.frontend.recording import Block, Recording

CHANNELS = ("ax", "ay", "az", "gx", "gy", "gz")
# Gravity, and the size of the movement. The exercises differ as much as faults do.
EXERCISES = {
    "press": ((9, 3, 3), (2, 1, -1, 0.3, 0.2, -0.2)),
    "row": ((-6, 7, 3), (1, -2, 1, 0.2, -0.5, 0.3)),
    "jump": ((5, -4, 7), (9, 8, 6, 3, -2, 3)),
}


def bout(subject, label, change=lambda samples: samples, rate_hz=50.0):
    random, (gravity, sizes) = np.random.default_rng([subject, len(label)]), EXERCISES[label]
    wave = np.sin(np.arange(2000) / 50 * random.uniform(3, 4))[:, None] + 0.2 * random.normal(size=(2000, 6))
    samples = wave * sizes * random.uniform(0.8, 1.25, 6) + np.r_[gravity + random.normal(0, 0.7, 3), 0, 0, 0]
    block = Block(0, np.float32(change(samples)))
    recording = Recording(f"{label}{subject}", CHANNELS, rate_hz, lambda: iter([block]), 2000)
    return Entry(recording, str(subject), (Segment(0, 2000 / rate_hz, label),))


@pytest.fixture(scope="module")
def healthy():
    return [bout(subject, label) for subject in range(1, 6) for label in EXERCISES]


@pytest.fixture(scope="module")
def bouts_model(healthy, train):
    return train(healthy, emissions="gmm", confidence="none", score_scale=0.5, entry_penalty=20)


def messages(entries):
    return [finding.message for finding in said_once(validate(entries) + compare_subjects(entries))]


def incidents_of(model, entry):
    log = IncidentLog(entry.name)
    list(decode_recording(model, entry.recording, None, listener=log))
    return log.incidents


def test_one_exercise_is_not_held_against_the_mix(healthy, bouts_model):
    alone = [bout(6, "jump"), bout(7, "row", rate_hz=52.0)]
    assert messages(healthy + alone) == []
    assert [incidents_of(bouts_model, entry) for entry in alone] == [[], []]


def test_ordinary_life_is_no_fault(healthy, bouts_model):
    random = np.random.default_rng(0)
    directions = random.normal(size=(20, 3)).repeat(100, axis=0)
    gravity = 9.8 * directions / np.linalg.norm(directions, axis=1, keepdims=True)
    life = np.c_[gravity, np.zeros((2000, 3))] + random.normal(size=(2000, 6)) * [0.6, 0.6, 0.6, 0.2, 0.2, 0.2]
    entry = replace(bout(6, "row", lambda _: life), segments=())
    assert messages([*healthy, entry]) == incidents_of(bouts_model, entry) == []


@pytest.mark.parametrize(
    ("change", "finding"),
    [
        (lambda x: x * [1, -1, 1, 1, 1, 1], "channel 'ay' looks reversed"),
        (lambda x: x * [1, 1, 1, 1, 1, -1], "channel 'gz' looks reversed"),
        (lambda x: x * [-1, -1, 1, 1, 1, 1], "channels 'ax' and 'ay' look reversed"),
        (lambda x: x / [30, 30, 30, 1, 1, 1], "channels 'ax', 'ay', 'az' vary 0."),
        (lambda x: x * [1, 1, 1, 57.3, 57.3, 57.3], "channels 'gx', 'gy', 'gz' vary"),
        (lambda x: x * [1, 1, 1, 1, 0, 1], "channel 'gy' looks dead"),
        (lambda x: x[:, [0, 1, 5, 3, 4, 2]], "channels 'az' and 'gz' look swapped"),
        (lambda x: np.add(x, [0, 0, 0, 20, 0, 0]), "channel 'gx' lies around"),
    ],
)
def test_a_fault_in_one_subject_is_named(healthy, bouts_model, change, finding):
    entries = healthy + [bout(6, label, change) for label in EXERCISES]
    frontends = [None, bouts_model.searching({"placement": ("as-trained",)}).frontend]
    # The search mends what it can of reversed and swapped axes, and must not blur any other fault.
    frontends += [] if "reversed" in finding or "swapped" in finding else [bouts_model.frontend]
    for frontend in frontends:
        (found,) = compare_subjects(entries, frontend)
        assert found.message.startswith("subject 6") and finding in found.message


def test_a_placement_that_the_model_finds_is_no_fault(healthy, bouts_model):
    entries = healthy + [bout(6, label, lambda x: x * [-1, -1, 1, -1, -1, 1]) for label in EXERCISES]
    assert compare_subjects(entries, bouts_model.frontend) == []
    assert compare_subjects(entries, bouts_model.searching({"placement": ("as-trained",)}).frontend) != []


def test_validate_counts_a_finding_and_ignores_ragged_ends(healthy):
    def lacking(*rows):
        def change(samples):
            samples[np.r_[rows], 3:] = np.nan
            return samples

        return change

    ragged = bout(6, "row", lacking(slice(0, 15), slice(1980, 2000)))
    (message,) = messages([*healthy, ragged, *(bout(n, "row", lacking(slice(500, 500 + 10 * n))) for n in (7, 8, 9))])
    assert message.startswith("row7: up to 1.4 s are missing")
    assert message.endswith("Found 3 times, also in row8, row9.")


@pytest.mark.parametrize("quiet", [False, True])
def test_a_command_says_each_finding_once(capsys, quiet):
    with show_messages(quiet=quiet):
        for number, name in enumerate("ba"):
            log = IncidentLog(name)
            for onset_s, end_s in ((1, 2), (1, 3), (7, 8)):
                log(Incident("stuck", onset_s, end_s, "x"))
            log(Incident("unlike training", 0, 9, f"channel 'y' varies {50 + number} times as much"))
            log(Incident("not worn", 10, 4000))
            logging.getLogger("actdec.folds").warning("%r has only %d example(s)", "squat", number)
    rare, stuck, unlike = capsys.readouterr().err.splitlines()
    assert "'squat' has only" in rare
    assert "a: channel 'x' is stuck" in stuck and stuck.endswith("Found 4 times, also in b.")
    assert unlike.endswith("Found 2 times, also in b.")


def test_a_live_stream_is_warned_of_at_once(capsys):
    with show_messages(quiet=False):
        IncidentLog("stdin")(Incident("stuck", 1, 7, "x"))
        assert "stuck" in capsys.readouterr().err


def test_a_unit_that_is_converted_is_no_fault(healthy, caplog):
    in_g = [bout(6, label, lambda x: x / [9.81, 9.81, 9.81, 1, 1, 1]) for label in EXERCISES]
    assert compare_subjects(healthy + in_g) == []
    assert "converted ax, ay, az from g to m/s2" in caplog.text
