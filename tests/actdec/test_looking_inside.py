"""States in an alignment, posteriors, and what each state stands for."""

import json
from pathlib import Path

import numpy as np
import pytest

import actdec
from actdec import examples

DONE = ["lunge", "squat", "squat", "lunge"]
FIXTURES = Path(__file__).parents[1] / "fixtures"


@pytest.fixture(scope="module")
def signal():
    return examples.study()[0][3]


@pytest.mark.parametrize(
    "labels", ["start,end,label\n1,2,{}\n3,4,{}\n5,6,{}\n7,8,{}", "label,repetitions\n{},8\n{},10\n{},7\n{},9"]
)
def test_the_states_fill_the_aligned_segments(run, table, signal, labels):
    examples.recognizer().save("model.actdec")
    np.save("signal.npy", signal)
    Path("labels.csv").write_text(labels.format(*DONE))
    Path("manifest.csv").write_text("recording,subject,signal,labels,rate\n=one,ann,signal.npy,labels.csv,50\n")
    run("import", "manifest.csv", "data")
    run("align", "model.actdec", "data", "--out", "out", "--states", "--posteriors")
    states, segments = table("out/states.tsv"), table("out/segments.tsv")
    assert [row["label"] for row in segments] == DONE
    for number, segment in enumerate(segments, start=1):
        own = [row for row in states if row["segment"] == str(number)]
        assert {(row["recording"], row["label"]) for row in own} == {("'=one", segment["label"])}
        assert float(own[0]["onset"]) == pytest.approx(float(segment["onset"]), abs=0.06)
        assert sum(float(row["duration"]) for row in own) == pytest.approx(float(segment["duration"]), abs=0.11)
        numbers = np.array([int(row["state"]) for row in own])
        assert set(np.diff(numbers) % numbers.max()) == {1}
    in_set = [row for row in table("out/posteriors.tsv") if row["onset"] == states[5]["onset"]]
    assert sum(float(row["state_posterior"]) for row in in_set) == pytest.approx(1, abs=0.01)
    assert {(row["label"], round(float(row["activity_posterior"]))) for row in in_set} == {("lunge", 1)}


@pytest.mark.filterwarnings("ignore:divide by zero")
def test_the_export_says_what_it_lacks_and_has_our_posteriors(signal):
    with pytest.warns(UserWarning, match="adaptation.*decision.*score scale.*entry penalty"):
        examples.recognizer().set_params(adapt=1, score_scale=0.5, entry_penalty=5).to_hmmlearn()
    plain = examples.recognizer().set_params(score_scale=1, entry_penalty=0, min_duration_s=0, max_pause_s=0)
    expected = plain.to_hmmlearn().predict_proba(plain.transform(signal))
    assert plain.posteriors(signal).states == pytest.approx(expected, abs=2e-3)


def test_posteriors_follow_the_grammar_and_skip_a_gap(signal):
    with_gap = np.insert(signal, 50 * 33, np.full((1000, 3), np.nan), axis=0)
    found = examples.recognizer().set_params(grammar=["squat+"]).posteriors(with_gap)
    assert (found.activities["lunge"].max(), np.diff(found.onsets_s).max().round()) == (0, 20)
    assert sum(found.activities.values()) == pytest.approx(1, abs=1e-4)
    with pytest.raises(actdec.ActdecError, match="signal: no order that the grammar allows fits"):
        examples.recognizer().set_params(grammar=["squat{40}"]).posteriors(signal[:100])


def test_a_states_mean_and_duration_are_those_of_its_samples():
    recognizer, (signals, labels) = examples.recognizer(), examples.study()
    stays = [
        (state, signal[round(50 * onset_s) : round(50 * (onset_s + duration_s)), 1])
        for signal, sets in zip(signals[:3], labels, strict=False)
        for onset_s, duration_s, label, state, _ in zip(
            *recognizer.align_states(signal, [label for *_, label in sets]).values(), strict=True
        )
        if label == "squat"
    ]
    rows = [
        row for row in zip(*recognizer.describe_states().values(), strict=True) if row[0::3][:2] == ("squat", "ch2")
    ]
    assert np.ptp([row[5] for row in rows]) > 0.5
    for _, state, duration_s, _, _, mean, _ in rows:
        own = [samples for number, samples in stays if number == state]
        assert mean == pytest.approx(np.concatenate(own).mean(), abs=0.1)
        assert duration_s == pytest.approx(np.mean(list(map(len, own))) / 50, rel=0.15)


@pytest.mark.parametrize("name", ["format1/paper", "format3/personal"])
def test_the_table_and_the_picture_of_any_model(run, name):
    path = FIXTURES / f"{name}.actdec"
    recognizer = actdec.load(path)
    columns = json.loads(run("info", path, "--states", "--json").out)
    assert columns == recognizer.describe_states()
    assert len(run("info", path, "--states").out.splitlines()) == 1 + len(columns["state"])
    run("plot", "states", path, "--exercise", recognizer.labels[0], "--out", "states.svg")
    assert f">{recognizer.labels[0]}<" in Path("states.svg").read_text("utf-8")
    assert (
        "no activity fits 'swim'" in run("plot", "states", path, "--exercise", "swim", "--out", "a.svg", status=1).err
    )


def test_the_settings_give_the_window_that_is_used(run):
    signals, labels = examples.study()
    quick = {"score_scale": 1, "entry_penalty": 0, "confidence": "none", "gaussians": 1, "iterations": 1, "jobs": 1}
    recognizer = actdec.Recognizer(preset="paper", states="squ*=3", **quick).fit(signals[:1], labels[:1], rate_hz=32)
    assert (recognizer.settings["window_ms"], recognizer.settings["overlap_ms"]) == (31.25, 0)
    assert [recognizer.state_labels.count(label) for label in ("lunge", "squat")] == [6, 3]
    recognizer.save("model.actdec")
    printed = run("info", "model.actdec").out
    assert "windows of 31.25 ms, one every 31.25 ms" in printed
    assert "window-ms = 31.25" in printed
