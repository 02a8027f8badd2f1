"""A watch that is worn in any way, from training to incidents.tsv. All data is simulated."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from actdec.base.errors import ActdecError
from actdec.base.stages import push
from actdec.decoder.corpus.records import Entry
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.file import load_model, save_model
from actdec.decoder.scoring.measures import match_events, tally
from actdec.decoder.search.stream import LiveDecoder, decode_recording
from actdec.decoder.tasks.decoding import results_of
from actdec.decoder.training.personal.adapting import personal_model
from actdec.decoder.training.placement.handedness import pair_by_name
from actdec.frontend.features import frames
from actdec.frontend.intake import IncidentLog
from actdec.frontend.placement import placer
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.recording import Block

RATE_HZ = 25
CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
SIMULATOR = Simulator(RATE_HZ, motion_channels=6, emg_channels=0, exercises=0, cyclic_exercises=3, rest_s=(13.0, 16.0))
QUICK = {"score_scale": 1.0, "entry_penalty": 40, "confidence": "none", "adapt": 0}
# What the device records of each channel as it was in training
AS_TRAINED = np.eye(6)
UPSIDE_DOWN = np.diag([-1, -1, 1, -1, -1, 1])
OTHER_WRIST = np.diag([-1, 1, 1, 1, -1, -1])
OTHER_MAKER = np.kron(np.eye(2), [[0, 1, 0], [1, 0, 0], [0, 0, 1]])


def entry_of(samples, name="day", subject="new", segments=()):
    return Entry(array_recording(np.float32(samples), RATE_HZ, CHANNELS, name), subject, tuple(segments))


def person(number, duration_s=240.0, worn=AS_TRAINED):
    entry = SIMULATOR.entry(number, duration_s)
    samples = 0.5 * entry.recording.read_samples() + [0.8, 0.3, 0.5, 0, 0, 0]
    return entry_of(samples @ worn, entry.name, entry.subject, entry.segments)


def decoded(model, *entries):
    return results_of(model, entries)[entries[-1].name]


def decode_with_incidents(model, recording, jobs):
    log = IncidentLog(recording.name)
    return list(decode_recording(model, recording, model.frontend.normalizer.prior, jobs, log)), log.incidents


def f1(entry, segments):
    return tally(entry.segments, segments, 1e9).event_f1


def placements(decoding):
    return [each.detail for each in decoding.incidents if each.kind == "placement"]


@pytest.fixture(scope="module")
def watch_model(train, tmp_path_factory):
    """As it comes back from its file."""
    path = tmp_path_factory.mktemp("watch") / "watch.actdec"
    save_model(train([person(number) for number in range(1, 7)], examples=40_000, **QUICK), path)
    return load_model(path)


@pytest.fixture(scope="module")
def changing():
    """Upside down in the morning, and on the other wrist after a gap."""
    first, second = person(9, worn=UPSIDE_DOWN), person(10, worn=OTHER_WRIST)
    gap = np.full((20 * RATE_HZ, 6), np.nan)
    samples = np.vstack([first.recording.read_samples(), gap, second.recording.read_samples()])
    later = [replace(segment, onset_s=segment.onset_s + 260) for segment in second.segments]
    return entry_of(samples, segments=[*first.segments, *later]), np.float32(samples)


@pytest.mark.parametrize(
    ("worn", "said"),
    [
        (AS_TRAINED, []),
        (UPSIDE_DOWN, ["upside down (-x,-y,z)"]),
        (OTHER_WRIST, ["other limb (-x,y,z)"]),
        (OTHER_MAKER, ["other axes (y,x,z:gyro-reversed)"]),
    ],
)
def test_a_turned_watch_gives_the_same_sets_and_says_so(watch_model, worn, said):
    found, plain = decoded(watch_model, person(9, worn=worn)), decoded(watch_model, person(9))
    assert found.segments == plain.segments
    assert f1(person(9), found.segments) > 0.9
    assert placements(found) == said
    assert not [each for each in found.incidents if "reversed" in each.detail and each.kind != "placement"]


def test_a_flag_fixes_the_placement(watch_model):
    entry, plain = person(9, worn=OTHER_WRIST), decoded(watch_model, person(9)).segments
    fixed = {
        spec: decoded(watch_model.searching({"placement": (spec,)}), entry)
        for spec in ("other-limb", "-x,y,z", "as-trained", "upside-down")
    }
    assert fixed["other-limb"].segments == fixed["-x,y,z"].segments == plain != fixed["as-trained"].segments
    assert [placements(fixed[spec]) for spec in ("as-trained", "upside-down")] == [[], ["upside down (-x,-y,z)"]]


def test_the_placement_may_change_within_a_recording(watch_model, changing):
    entry, _ = changing
    found = decoded(watch_model, entry)
    first, second = (each for each in found.incidents if each.kind == "placement")
    assert placements(found) == ["upside down (-x,-y,z)", "other limb (-x,y,z)"]
    assert (first.onset_s, second.end_s) == pytest.approx((0, 500), abs=0.5)
    assert 220 < first.end_s <= second.onset_s < 275
    assert f1(entry, found.segments) > 0.9


def test_a_live_stream_finds_it_too(watch_model, changing):
    entry, _ = changing
    assert f1(entry, list(decode_recording(watch_model, entry.recording, None))) > 0.85


def test_a_live_set_waits_no_longer_once_the_placement_is_confirmed(watch_model):
    def seconds_of_arrival(model):
        decoder, samples = LiveDecoder(model, CHANNELS, RATE_HZ), person(9).recording.read_samples()
        starts = range(0, len(samples), RATE_HZ)
        return [start for start in starts for _ in decoder.push(Block(start, samples[start : start + RATE_HZ]))]

    searched, fixed = map(seconds_of_arrival, (watch_model, watch_model.searching({"placement": ("as-trained",)})))
    assert searched == fixed != []


@settings(max_examples=8)
@given(st.lists(st.integers(0, 500 * RATE_HZ), max_size=40), st.booleans())
def test_blocks_never_change_the_result(watch_model, changing, with_samples, cuts, is_live):
    entry, samples = changing
    moments = None if is_live else watch_model.frontend.normalizer.prior
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(placer, "_MOST_WAITING_VALUES", 10_000)
        whole, cut = (
            list(decode_recording(watch_model, with_samples(entry, samples, own).recording, moments))
            for own in ((), cuts)
        )
    assert whole == cut != []


def test_frames_wait_in_bounded_memory(watch_model, monkeypatch):
    monkeypatch.setattr(placer, "_MOST_WAITING_VALUES", 12_000)
    frontend, entry = watch_model.frontend, person(9, 1200.0, UPSIDE_DOWN)
    stages = [*frontend._detection_stages(is_live=True), *frontend.turning_stages()]
    plain = watch_model.searching({"placement": ("as-trained",)}).frontend.raw_frames(entry.recording)
    waiting = sum(raw.values.size - sum(each.values.size for each in push(stages, [raw])) for raw in plain)
    assert 12_000 <= waiting <= 14_000


def test_workers_find_the_same_placements(watch_model, changing, monkeypatch):
    samples, recording = changing[0].recording.read_samples(), changing[0].recording
    whole = decode_with_incidents(watch_model, recording, jobs=1)
    monkeypatch.setattr(frames, "_CHUNK_VALUES", 30_000)
    blocks = [Block(start, samples[start : start + 500]) for start in range(0, len(samples), 500)]
    assert decode_with_incidents(watch_model, replace(recording, blocks=lambda: iter(blocks)), jobs=2) == whole
    assert [each.kind for each in whole[1]].count("placement") == 2


def test_the_second_decoding_with_a_habit_does_not_read_again(watch_model):
    day, usual, readings = person(9, worn=UPSIDE_DOWN), person(10, worn=UPSIDE_DOWN), []
    start = round(day.segments[0].onset_s * RATE_HZ)
    brief = entry_of(day.recording.read_samples()[start : start + 6 * RATE_HZ], "brief", usual.subject)
    counted = replace(brief.recording, blocks=lambda: readings.append(1) or brief.recording.blocks())
    assert placements(decoded(watch_model, usual, replace(brief, recording=counted))) != []
    assert len(readings) == 1


def test_a_recording_with_little_exercise_leans_on_the_persons_other_days(watch_model, tmp_path, run, table):
    day, usual = person(9, worn=UPSIDE_DOWN), person(10, worn=UPSIDE_DOWN)
    start = round(day.segments[0].onset_s * RATE_HZ)
    brief = entry_of(day.recording.read_samples()[start : start + 6 * RATE_HZ], "brief", usual.subject)
    assert placements(decoded(watch_model, brief)) == []
    assert placements(decoded(watch_model, usual, replace(brief, subject="another"))) == []
    found = decoded(watch_model, usual, brief)
    assert (placements(found), [each.label for each in found.segments]) == (
        ["upside down (-x,-y,z)"],
        [day.segments[0].label],
    )

    save_model(watch_model, tmp_path / "watch.actdec")
    for entry in (usual, brief):
        np.save(f"{entry.name}.npy", entry.recording.read_samples())
    words = ["decode", "watch.actdec", "brief.npy", f"{usual.name}.npy", "--subject", "one", "--out", "out"]
    for _ in range(2):  # the second run is resumed
        assert run(*words, "--rate", RATE_HZ, "--names", ",".join(CHANNELS)).err.count("upside down") == 1
        rows = [(row["recording"], row["kind"], row["detail"]) for row in table("out/incidents.tsv")]
        assert rows == [(name, "placement", "upside down (-x,-y,z)") for name in ("brief", usual.name)]


def test_a_persons_own_model_is_made_from_a_turned_visit_and_still_searches(watch_model):
    personal = personal_model(watch_model, [person(9, worn=UPSIDE_DOWN)])
    assert f1(person(9), decoded(personal, person(9, worn=OTHER_WRIST)).segments) > 0.9


def test_training_brings_everyone_to_the_commonest_placement(train, watch_model, caplog):
    ways = [OTHER_WRIST, AS_TRAINED, UPSIDE_DOWN, AS_TRAINED, AS_TRAINED, UPSIDE_DOWN]
    mixed = train([person(number, worn=worn) for number, worn in enumerate(ways, 1)], examples=40_000, **QUICK)
    np.testing.assert_array_equal(mixed.network.last.matrix, watch_model.network.last.matrix)
    assert [message for message in caplog.messages if "turned" in message] == [
        f"subject{number}: turned to match the other training recordings: {way}."
        for number, way in ((1, "other limb (-x,y,z)"), (3, "upside down (-x,-y,z)"), (6, "upside down (-x,-y,z)"))
    ]


def with_mirrored_twin(entry, twin):
    """Every other set of cyclic1 is done to the other side, and gets that name."""
    samples, segments = entry.recording.read_samples(), list(entry.segments)
    for index in [index for index, segment in enumerate(segments) if segment.label == "cyclic1"][::2]:
        rows = slice(round(segments[index].onset_s * RATE_HZ), round(segments[index].end_s * RATE_HZ))
        samples[rows], segments[index] = samples[rows] @ OTHER_WRIST, replace(segments[index], label=twin)
    return entry_of(samples, entry.name, entry.subject, segments)


def test_people_who_change_arms_teach_both_sides(train):
    def with_either_arm(number):
        entry = person(number, 200.0)
        samples = entry.recording.read_samples()
        later = [replace(segment, onset_s=segment.onset_s + 200) for segment in entry.segments]
        return entry_of(
            np.vstack([samples, samples @ OTHER_WRIST]), entry.name, entry.subject, [*entry.segments, *later]
        )

    model = train([with_either_arm(number) for number in range(1, 6)], examples=40_000, **QUICK)
    found = decoded(model, with_either_arm(9))
    assert f1(with_either_arm(9), found.segments) > 0.9
    assert placements(found) == []


def test_one_taught_exercise_is_never_mirrored_into_another(train):
    model = train([with_mirrored_twin(person(n, 320.0), "twin") for n in range(1, 7)], examples=40_000, **QUICK)
    entry = with_mirrored_twin(person(9, 320.0), "twin")
    samples = entry.recording.read_samples()
    upside_down, mirrored = (decoded(model, entry_of(samples @ worn)) for worn in (UPSIDE_DOWN, OTHER_WRIST))
    assert len(match_events(entry.segments, upside_down.segments)) >= 0.9 * len(entry.segments)
    assert placements(mirrored) == []
    assert (
        mirrored.segments
        == decoded(model.searching({"placement": ("as-trained",)}), entry_of(samples @ OTHER_WRIST)).segments
    )
    assert any("would turn 'cyclic1' into 'twin'" in each.detail for each in mirrored.incidents)
    told = decoded(model.searching({"placement": ("other-limb",)}), entry_of(samples @ OTHER_WRIST))
    assert told.segments == upside_down.segments


@pytest.mark.parametrize(
    ("labels", "has_pair"),
    [
        (["Turn left", "turn_right", "walk"], True),
        (["vcut-ll", "vcut-rr"], True),
        (["raiseOperated", "raiseSound"], True),
        (["lunge L", "lunge R"], True),
        (["left lunge", "right squat"], False),
        (["plank", "side plank", "good morning"], False),
        (["ER", "IR", "jump-1", "jump-2"], False),
    ],
)
def test_labels_that_differ_only_in_their_side_are_a_pair(labels, has_pair):
    assert bool(pair_by_name(labels)) == has_pair


def test_what_cannot_be_done_is_refused(train, model):
    with pytest.raises(ActdecError, match="in training, give auto or as-trained"):
        train([person(1)], placement="upside-down")
    with pytest.raises(ActdecError, match="cannot find a placement"):
        replace(model, settings=replace(model.settings, placement=("as-trained",))).searching({"placement": ("auto",)})
