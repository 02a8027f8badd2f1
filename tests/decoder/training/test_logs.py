"""Logs: sets in their order, with no times. All data is simulated."""

import itertools
import json
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import actdec
from actdec._inputs import as_entries
from actdec.decoder.corpus.datadir import read_data_dir
from actdec.decoder.corpus.records import MOST_LOGGED_SETS, LoggedSet, Segment
from actdec.decoder.corpus.results import write_results
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.scoring.measures import tally
from actdec.decoder.search.log_placement import CELL_S, best_places
from actdec.decoder.search.ordered_spans import Evidence, best_spans
from actdec.decoder.tasks.alignment import align_entries
from actdec.decoder.tasks.decoding import decode_entries


def logged(entry, change=lambda log: log):
    log = [LoggedSet(segment.label, segment.repetitions) for segment in entry.segments]
    return replace(entry, segments=(), unlabelled=True, log=tuple(change(log)))


@given(st.integers(0, 999))
def test_the_places_are_the_best_of_all(unseen, seed):
    gains = np.random.default_rng(seed).normal(size=(3, 8))
    entry, lengths = replace(unseen, log=tuple(LoggedSet(str(n)) for n in range(3))), (2, 3)

    def total(spans):
        taken = [(n, *span) for n, span in enumerate(spans) if span]
        is_in_order = all(a[2] <= b[1] for a, b in itertools.pairwise(taken))
        return sum(gains[n, start:stop].sum() - 0.5 for n, start, stop in taken) if is_in_order else -np.inf

    every_span = [None, *((start, start + length) for length in lengths for start in range(9 - length))]
    places = best_places(
        entry.log, 8 * CELL_S, lambda each: [(n, Evidence.of(gains[int(each.label)], 0.5)) for n in lengths]
    )
    found = [place and (round(place.onset_s / CELL_S), round(place.end_s / CELL_S)) for place in places]
    assert total(found) == pytest.approx(max(map(total, itertools.product(every_span, repeat=3))))


@given(st.integers(0, 999))
def test_leaving_out_cells_loses_nothing_against_the_whole_table(seed):
    random, cell_count = np.random.default_rng(seed), 600
    bursts = np.repeat(random.random((3, cell_count // 10)) < 0.15, 10, axis=1)
    gains = random.normal(-2, 1, bursts.shape) + 4 * bursts
    labels, best = random.integers(0, 3, 25), np.zeros(cell_count + 1)
    for label in labels:
        sums = np.r_[0, gains[label].cumsum()]
        endings = [np.r_[best[:n], best[:-n] + sums[n:] - sums[:-n] - 4] for n in range(3, 9 + 5 * label)]
        best = np.maximum.accumulate(np.max([best, *endings], axis=0))
    evidence = [Evidence.of(own, 4.0) for own in gains]
    spans = best_spans([[(n, evidence[label]) for n in range(3, 9 + 5 * label)] for label in labels], cell_count)
    placed = [(label, *span) for label, span in zip(labels, spans, strict=True) if span]
    assert all(first[2] <= second[1] for first, second in itertools.pairwise(placed))
    assert sum(gains[label, start:stop].sum() - 4 for label, start, stop in placed) == pytest.approx(best[-1])


def test_a_count_that_cannot_fit_is_not_found_and_moves_no_other(model, unseen):
    sets = [LoggedSet("cyclic1", each.repetitions) for each in unseen.segments if each.label == "cyclic1"]
    plain, absurd = (logged(unseen, lambda _, own=own: own) for own in (sets, [LoggedSet("cyclic1", 10**30), *sets]))
    assert align_entries(model, [absurd]) == align_entries(model, [plain])


def test_a_log_may_spell_an_exercise_in_its_own_way(model, unseen, caplog):
    exact, typed = (logged(unseen, lambda _, name=name: [LoggedSet(name)]) for name in ("cyclic1", "Cyclic 1"))
    assert align_entries(model, [typed]) == align_entries(model, [exact])
    assert "its log's 'Cyclic 1' is taken for 'cyclic1'" in caplog.text


def test_an_endless_log_is_refused_before_the_signal_is_read(model, train, unseen):
    unreadable = replace(unseen, recording=replace(unseen.recording, blocks=None))
    entry = logged(unreadable, lambda log: log[:1] * (MOST_LOGGED_SETS + 1))
    for work in (partial(align_entries, model), train):
        with pytest.raises(actdec.ActdecError, match="its log has 10001 sets"):
            work([entry])


def test_a_model_learns_from_imperfect_logs_beside_timed_labels(train, caplog):
    simulator = Simulator(rate_hz=50.0, exercises=0, cyclic_exercises=3, rest_s=(14.0, 22.0))
    first, second, third, timed, unseen = simulator.corpus(5, 240.0)
    added = logged(first, lambda log: [log[0], replace(log[2], repetitions=None), *log[1:]])
    entries = [added, logged(second, lambda log: log[1:]), logged(third), timed]
    model = train(entries, score_scale=1, entry_penalty=60, confidence="none", examples=40_000)
    scores = tally(unseen.segments, decode_entries(model, [unseen])[unseen.name], 240.0)
    assert (scores.event_f1, scores.count_within_one) == (1, 1)
    assert "1 set(s) of the logs were not found, such as set 2 of 'subject1'" in caplog.text
    assert "1 set(s) were found that the logs do not list" in caplog.text


@pytest.fixture
def study(run, unseen, csv_text):
    Path("day.csv").write_text(csv_text(unseen))
    Path("manifest.csv").write_text("recording,subject,signal,labels\nday,p9,day.csv,log.csv\n")

    def imported(log, status=0):
        Path("log.csv").write_text(log)
        return run("import", "manifest.csv", "data", status=status)

    return imported


def test_a_log_is_imported(run, study):
    assert "1 recording with a log, of 3 sets" in study("Exercise;Reps;Sets\nsquat;10;2\nplank;;\nlunge;8;0\n").out
    assert read_data_dir("data")[0].log == (LoggedSet("squat", 10), LoggedSet("squat", 10), LoggedSet("plank"))
    assert len(json.loads(run("info", "log.csv", "--json").out)["log"]) == 3
    assert "line 2: `repetitions` is 2.5" in study("label,repetitions\nsquat,2.5\n", status=1).err
    assert "only in case or spacing" in study("label,repetitions\nsquat,2\nSquat,2\n", status=1).err
    study("label,repetitions\n")
    assert read_data_dir("data")[0].holds_no_exercise


def test_align_tells_what_became_of_each_set(run, study, table, model_file, unseen):
    sets = [segment for segment in unseen.segments if segment.label == "cyclic1"]
    study("label,repetitions\n" + "".join(f"cyclic1,{each.repetitions}\n" for each in sets) + "cyclic1,10\n")
    assert "1 set(s) of the logs were not found" in run("align", model_file, "data", "--out", "out").err
    assert sorted(row["status"] for row in table("out/log_check.tsv")) == ["found"] * len(sets) + ["not found"]
    onsets_s = [float(row["onset"]) for row in table("out/segments.tsv")]
    np.testing.assert_allclose(onsets_s, [each.onset_s for each in sets], atol=1)


def test_what_was_asked_stands_beside_what_was_done(run, study):
    study("label,repetitions,sets\nsquat,10,2\n<b>plank</b>,,\n")
    write_results("out", {"day": [Segment(5, 10, "squat", 4), Segment(18, 10, "squat", 5), Segment(60, 9, "jump", 3)]})

    def rows(*flags):
        found = json.loads(run("score", "data", "out", "--json", *flags).out)["asked_and_done"]
        return [tuple(row.values())[2:] for row in found]

    assert rows() == [("squat", 2, 1, 20, 9), ("<b>plank</b>", 1, 0, None, 0), ("jump", 0, 1, 0, 3)]
    Path("asked.csv").write_text("subject,label,repetitions,sets\np9,Jump,5,3\np1,squat,1,1\n")
    assert rows("--prescription", "asked.csv") == [("jump", 3, 1, 15, 3), ("squat", 0, 1, 0, 9)]
    assert "Event F1" not in run("score", "data", "out").out
    run("report", "data", "out")
    assert "&lt;b&gt;plank" in Path("out/report.html").read_text().partition('id="asked"')[2]


def test_the_api_takes_pairs_or_a_frame():
    frame = pd.DataFrame({"label": ["squat", "plank"], "repetitions": [10, None], "sets": [2, None]})
    expected = (LoggedSet("squat", 10), LoggedSet("squat", 10), LoggedSet("plank"))
    for labels in (frame, [("squat", 10), ("squat", 10), ("plank", None)]):
        assert as_entries([np.zeros((500, 2))], [labels], 50, None, None)[0].log == expected
    with pytest.raises(actdec.ActdecError, match="row 1 of its log"):
        as_entries([np.zeros((500, 2))], [[("squat", "ten")]], 50, None, None)
