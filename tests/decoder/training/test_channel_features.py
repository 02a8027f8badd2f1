import json

import numpy as np
import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.model.courses import course_columns
from actdec.decoder.model.file import load_model
from actdec.decoder.model.methods import methods_of
from actdec.decoder.scoring.measures import tally
from actdec.decoder.tasks.decoding import decode_entries

QUICK = {"score_scale": 0.5, "entry_penalty": 10, "confidence": "none"}


@pytest.mark.parametrize("flags", [{"preset": "gmm"}, {"normalize": "subject", "examples": 60_000}])
def test_a_channel_is_judged_only_by_its_own_features(corpus, unseen, train, flags):
    model = train(corpus, features="emg*=rms", **QUICK, **flags)
    assert model.settings.features == ("mean", "logstd", "emg*=rms")
    raw = np.concatenate([frames.values for frames in model.frontend.raw_frames(unseen.recording)])
    frames = model.frontend.normalize(raw, model.frontend.measure([unseen.recording]))
    assert frames.any(axis=0).reshape(3, 5).tolist() == [[1, 1, 1, 1, 0], [0, 0, 0, 0, 1], [1, 1, 1, 1, 0]]
    assert tally(unseen.segments, decode_entries(model, [unseen])[unseen.name], 120.0).event_f1 > 0.85
    columns = course_columns(model)
    assert [value is None for value in columns["mean"][-5:]] == [value is not None for value in columns["rms"][-5:]]
    assert "The channels emg* had their root mean square instead." in methods_of(model, "1").paragraph


@pytest.mark.parametrize(
    ("uses", "expected"),
    [
        (["mean", "rms"], ["rms"]),
        (["emg*=rms,logdiff", "mean"], ["mean", "emg*=rms,logdiff"]),
        (["delta,mean,emg1+motion1=rms,motion2=logstd"], ["mean", "delta", "emg1+motion1=rms", "motion2=logstd"]),
    ],
)
def test_the_flag_may_be_repeated_and_the_last_plain_list_holds(run, data_dir, tmp_path, uses, expected):
    quick = [f"--{name.replace('_', '-')}={value}" for name, value in QUICK.items()]
    printed = run("train", data_dir, "model", "--emissions=gmm", *quick, *(f"--features={each}" for each in uses))
    assert list(load_model(tmp_path / "model").settings.features) == expected
    assert f"features = {json.dumps(expected)}" in printed.out


@pytest.mark.parametrize(
    ("features", "message"),
    [
        ("egm*=rms", "no channel fits 'egm"),
        ("emg*=delta", "'delta' is not known"),
        ("emg*=", "give names"),
        ("delta", "name at least"),
    ],
)
def test_faults_are_named(corpus, train, features, message):
    with pytest.raises(ActdecError, match=f"--features: .*{message}"):
        train(corpus, features=features)
