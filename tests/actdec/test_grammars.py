"""--grammar and --only, as a user meets them. The signal holds a lunge, two sets of squats and a lunge."""

import pickle
from concurrent.futures import Future
from pathlib import Path

import numpy as np
import pytest

import actdec
from actdec import examples
from actdec._inputs import as_recording
from actdec.base.process import Caller
from actdec.decoder.corpus.records import Entry
from actdec.decoder.search import chunks, paths
from actdec.decoder.tasks.decoding import decode_group
from actdec.frontend.features import frames

FIXTURES = Path(__file__).parents[1] / "fixtures"
DONE = ["lunge", "squat", "squat", "lunge"]


@pytest.fixture(scope="module")
def signal():
    return examples.study()[0][3]


def under(text, **flags):
    return examples.recognizer().set_params(grammar=[text], jobs=1, **flags)


def labels(segments):
    return [segment.label for segment in segments]


def with_rows(signal, time_s, rows):
    return np.insert(signal, 50 * time_s, rows, axis=0)


def with_gap(signal, time_s, gap_s=20):
    return with_rows(signal, time_s, np.full((50 * gap_s, 3), np.nan))


def live(recognizer, signal):
    stream = recognizer.stream()
    return [segment for block in np.array_split(signal, 37) for segment in stream.push(block)] + stream.finish()


@pytest.mark.parametrize("text", ["lunge squat{2} lunge", "lunge squat+ lunge", ".*"])
def test_a_true_grammar_keeps_the_segments(signal, text, caplog):
    found, free = under(text).decode(signal).to_dict(), examples.recognizer().decode(signal).to_dict()
    assert found == {column: pytest.approx(values, abs=0.11) for column, values in free.items()}
    assert not caplog.records


@pytest.mark.parametrize("text", ["lunge squat lunge", "squat lunge", "squat"])
def test_each_name_is_one_segment_in_files_and_live(signal, text):
    found = under(text).decode(signal)
    assert labels(found) == text.split()
    assert live(under(text), signal) == found


def test_the_search_waits_for_the_best_path_unless_told_not_to(signal, monkeypatch, caplog):
    half_set_first = np.vstack([signal[: 50 * 20], np.tile(signal[: 50 * 10], (15, 1)), signal[: 50 * 38]])
    assert under("lunge").decode(half_set_first)[0].onset_s > 170
    assert under("lunge", max_delay_s=60).decode(half_set_first)[0].onset_s < 20
    monkeypatch.setattr(paths, "_MOST_WAITING_VALUES", 20_000)
    assert under("lunge").decode(half_set_first)[0].onset_s < 20
    assert caplog.text.count("may not be the best of all") == 1


def test_a_counted_set_goes_through_a_pause_and_a_dropout_and_two_are_not_joined(signal):
    assert labels(under(" ".join(DONE)).decode(with_gap(with_rows(signal, 100, signal[:250]), 20, 3))) == DONE
    short_rest = np.delete(signal, np.s_[50 * 59 : 50 * 67], axis=0)
    assert labels(examples.recognizer().decode(short_rest)) == ["lunge", "squat", "lunge"]
    assert labels(under(" ".join(DONE)).decode(short_rest)) == DONE


def test_after_a_gap_the_grammar_goes_on(signal):
    assert labels(under(" ".join(DONE)).decode(with_gap(signal, 33))) == DONE
    assert labels(under(" ".join(DONE)).decode(with_gap(signal, 20))) == ["lunge", *DONE]
    assert labels(under("lunge squat+").decode(with_gap(signal, 85))) == DONE[:3]
    assert labels(live(under("lunge squat+"), with_gap(signal, 85))) == DONE[:3]
    lost_set = np.where((np.arange(len(signal)) // (50 * 30) == 1)[:, None], np.nan, signal)
    found = under(" ".join(DONE)).decode(lost_set)
    assert (labels(found), found.rejected) == (["lunge", "squat", "lunge"], [])


def test_a_set_that_was_not_done_is_rejected_with_a_warning(signal, caplog):
    found = under("lunge squat squat lunge squat").decode(signal)
    assert (labels(found), labels(found.rejected)) == (DONE, ["squat"])
    assert "its segments are in no order that the grammar allows" in caplog.text


class AsIfElsewhere:
    count, is_remote = 3, True

    def submit(self, task, is_shared):
        (future := Future()).set_result(pickle.loads(pickle.dumps(pickle.loads(pickle.dumps(task))(Caller()))))
        return future


@pytest.mark.parametrize("text", ["(lunge squat squat lunge)*", "(lunge squat+ lunge){3}", "squat lunge"])
@pytest.mark.parametrize("flags", [{}, {"max_delay_s": 20, "order": "learned", "adapt": 1}])
def test_workers_find_the_same(signal, text, flags, monkeypatch):
    monkeypatch.setattr(chunks, "_VALUES_AT_ONCE", 0)
    monkeypatch.setattr(frames, "_CHUNK_VALUES", 3 * 256 * frames._LEAST_FRAME_VALUES)
    model = under(text, **flags)._model
    entry = Entry(as_recording(with_gap(np.tile(signal, (3, 1)), 153), 50, None, "day"), "someone")
    alone = decode_group(model, [entry], None)
    assert alone["day"].segments
    assert decode_group(model, [entry], AsIfElsewhere()) == alone


def test_only_narrows_the_activities(signal):
    recognizer = examples.recognizer().set_params(only="squ*")
    assert labels(recognizer.decode(signal)) == ["squat", "squat"]
    assert recognizer.classify([signal[700:1400]]) == ["squat"]
    assert labels(under("lunge? .", only="squat").decode(signal)) == ["squat"]
    with pytest.raises(actdec.ActdecError, match="allows no order of only squat"):
        under("lunge squat", only="squat")
    with pytest.raises(actdec.ActdecError, match="--only: no activity fits 'sqat'"):
        recognizer.set_params(only="sqat")


def test_a_model_keeps_the_text_and_is_trained_as_without_it(signal, tmp_path):
    (path := tmp_path / "order.txt").write_text("# a visit\nsquat lunge\n")
    signals, sets = examples.study()
    recognizer = actdec.Recognizer(**examples.recognizer().get_params() | {"grammar": path})
    recognizer.fit(signals[:3], sets[:3], rate_hz=50, subjects=range(3)).save(tmp_path / "model.actdec")
    path.unlink()
    loaded = actdec.load(tmp_path / "model.actdec")
    assert loaded.settings == examples.recognizer().settings | {"grammar": ("# a visit", "squat lunge")}
    assert labels(loaded.decode(signal)) == ["squat", "lunge"]
    assert labels(loaded.set_params(grammar="").decode(signal)) == DONE


def test_the_command_names_the_fault_and_writes_nothing(run, signal):
    examples.recognizer().save("model.actdec")
    np.save("brief.npy", signal[:100])
    decode = "decode", "model.actdec", "brief.npy", "--rate", 50, "--jobs", 1, "--out", "out", "--grammar", "order.txt"
    Path("order.txt").write_text("lunge\nsqat")
    assert "order.txt, line 2: there is no activity 'sqat'" in run(*decode, status=1).err
    Path("order.txt").write_text("(lunge squat){20}")
    assert "brief.npy: no order that order.txt allows fits the recording" in run(*decode, status=1).err
    assert "there is no order" in run(*decode, "--trials", status=1).err
    assert not Path("out/segments.tsv").exists()


@pytest.mark.parametrize("name", ["format1/auto", "format2/auto", "format3_second_pass/study"])
def test_a_released_model_takes_both(name):
    recognizer = actdec.load(FIXTURES / f"{name}.actdec").set_params(jobs=1)
    samples = np.load(FIXTURES / ("format3_second_pass/later.npy" if "format3" in name else "format1/signal.npy"))
    done = labels(recognizer.decode(samples))
    assert len(set(done)) > 1
    assert set(labels(recognizer.set_params(only=[done[0]]).decode(samples))) == {done[0]}
    wanted = list(dict.fromkeys(done))[:2]
    assert labels(recognizer.set_params(only="*", grammar=wanted).decode(samples)) == wanted


def test_with_a_network_a_counted_set_keeps_its_pause():
    recognizer = actdec.load(FIXTURES / "format3_second_pass/study.actdec").set_params(jobs=1)
    samples = np.load(FIXTURES / "format3_second_pass/later.npy")[25 * 45 : 25 * 80]
    (paused,) = recognizer.set_params(grammar=["cyclic2"]).decode(samples)
    assert (paused.repetitions, paused.duration_s) == (6, pytest.approx(13.5, abs=0.5))
