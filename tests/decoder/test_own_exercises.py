"""Exercises that a model was never taught, and a person's own exercises from one visit."""

from dataclasses import replace

import numpy as np
import pytest

import actdec
from actdec.base.affine import Affine
from actdec.base.errors import ActdecError
from actdec.decoder.corpus.datadir import write_data_dir
from actdec.decoder.corpus.groups import grouped
from actdec.decoder.corpus.records import Entry, LoggedSet, Segment
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.file import load_model, model_bytes, save_model
from actdec.decoder.scoring.measures import match_events, tally
from actdec.decoder.search.stream import decode_recording
from actdec.decoder.simulation.motion import RATE_HZ as SIMULATED_HZ
from actdec.decoder.simulation.sensor import readings_g
from actdec.decoder.simulation.workouts import CURL, RAISE, workout
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training.from_logs import with_logs_placed_by
from actdec.decoder.training.personal.adapting import personal_model
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.signal.channels import conform

RATE_HZ = 25
CHANNELS = ("acc_x", "acc_y", "acc_z", "gyro_x", "gyro_y", "gyro_z")
EVERY = Simulator(RATE_HZ, motion_channels=6, emg_channels=0, exercises=0, cyclic_exercises=6, rest_s=(13.0, 16.0))
TAUGHT, NEW = EVERY.labels[:4], EVERY.labels[4:]
UPSIDE_DOWN = np.float32([-1, -1, 1, -1, -1, 1])


def entry_of(samples, name="day", subject="9", segments=()):
    return Entry(array_recording(np.float32(samples), RATE_HZ, CHANNELS, name), subject, tuple(segments))


def person(number, exercises=6, duration_s=600.0):
    entry = replace(EVERY, cyclic_exercises=exercises).entry(number, duration_s)
    samples = 0.5 * entry.recording.read_samples() + [0.8, 0.3, 0.5, 0, 0, 0]
    return entry_of(samples, entry.name, entry.subject, entry.segments)


def spliced(entry, segments, name):
    """Each of the sets, with 6 s of the rest on either side."""
    samples, parts, moved = entry.recording.read_samples(), [], []
    for each in segments:
        start = round((each.onset_s - 6) * RATE_HZ)
        moved.append(replace(each, onset_s=each.onset_s + (sum(map(len, parts)) - start) / RATE_HZ))
        parts.append(samples[start : round((each.end_s + 6) * RATE_HZ)])
    return entry_of(np.concatenate(parts), name, entry.subject, moved)


def visit_of(labels):
    return spliced(PATIENT, [each for each in PATIENT.segments[:6] if each.label in labels], "visit")


def later_of(labels):
    return spliced(PATIENT, [each for each in PATIENT.segments[6:] if each.label in labels], "later")


def turned(entry):
    return entry_of(entry.recording.read_samples() * UPSIDE_DOWN, entry.name, entry.subject, entry.segments)


def decoded(model, entry):
    """The segments, and the sets of other exercise."""
    rejected = {}
    segments = decode_entries(model, [entry], 1, rejected)[entry.name]
    return segments, [each for each in grouped(rejected)[entry.name] if each.group]


def f1(entry, segments, labels=EVERY.labels):
    return tally([each for each in entry.segments if each.label in labels], segments, 1e9).event_f1


def covering(entry, found):
    """Pairs of a true set and what covers it, under any name."""
    unnamed = ([replace(each, label="set") for each in own] for own in (entry.segments, found))
    return [(entry.segments[true], found[row]) for true, row in match_events(*unnamed)]


def ordinary_life():
    """Ten minutes of a wrist that drifts and fidgets."""
    from scipy.ndimage import gaussian_filter1d

    noise = np.random.default_rng(0).normal(size=(3, 600 * RATE_HZ, 6))
    drift = 4 * gaussian_filter1d(noise[0], 60, axis=0) + gaussian_filter1d(noise[1], 5, axis=0)
    return entry_of(drift + 0.025 * noise[2] + [0.8, 0.3, 0.5, 0, 0, 0])


PATIENT = person(9)


@pytest.fixture(scope="module")
def study_file(train, tmp_path_factory):
    path = tmp_path_factory.mktemp("study") / "study.actdec"
    save_model(train([person(number, 4, 360.0) for number in range(1, 7)], examples=80_000, adapt=0), path)
    return path


@pytest.fixture(scope="module")
def study(study_file):
    return load_model(study_file)


@pytest.fixture(scope="module")
def personal(study, tmp_path_factory):
    """Of a visit with two new exercises and one of the study's, as it comes back from its file."""
    path = tmp_path_factory.mktemp("personal") / "personal.actdec"
    save_model(personal_model(study, [visit_of((*NEW, TAUGHT[0]))]), path)
    return load_model(path)


def test_an_untaught_set_gets_no_taught_name(study):
    segments, _ = decoded(study, PATIENT)
    assert f1(PATIENT, segments, TAUGHT) > 0.9
    assert study.labels == TAUGHT


def test_untaught_sets_are_counted_and_grouped(study):
    """After the study's exercises, a simulated limb does two others."""
    later, motion = later_of(TAUGHT), workout([(CURL, 10), (RAISE, 8)] * 4, np.random.default_rng(0))
    limb = array_recording(readings_g(motion, np.random.default_rng(0)), SIMULATED_HZ, CHANNELS[:3], "limb")
    taught, limb = later.recording.read_samples(), conform(limb, CHANNELS[:3], RATE_HZ).read_samples()
    untaught = [
        Segment(len(taught) / RATE_HZ + spans_s[0, 0], np.ptp(spans_s), f"limb{number % 2}", len(spans_s))
        for number, spans_s in enumerate(motion.sets)
    ]
    entry = entry_of(np.vstack([taught, np.pad(limb, ((0, 0), (0, 3)))]), segments=[*later.segments, *untaught])
    segments, other = decoded(study.searching({"placement": ("as-trained",)}), entry)
    assert f1(entry, segments, TAUGHT) > 0.9
    pairs = covering(entry, other)
    assert len(pairs) >= 0.75 * len(untaught)
    assert np.mean([abs(true.repetitions - row.repetitions) <= 1 for true, row in pairs]) >= 0.75
    assert len({(true.label, row.group) for true, row in pairs}) == len({row.group for _, row in pairs}) < len(pairs)


def asking_for(model, cosine):
    return replace(model, vectors=replace(model.vectors, least_cosines=np.full(len(model.vectors.centres), cosine)))


def test_untaught_off_asks_only_whether_it_is_exercise(study):
    strict = asking_for(study, 1.1)
    segments, other = decoded(strict, later_of(TAUGHT))
    assert not segments
    assert len(other) > 6
    segments, other = decoded(strict.searching({"untaught": "off"}), later_of(TAUGHT))
    assert f1(later_of(TAUGHT), segments) > 0.9
    assert not other


def test_confidence_falls_as_a_set_becomes_less_familiar(study):
    def confidence(least_cosine):
        return {each.onset_s: each.confidence for each in decoded(asking_for(study, least_cosine), PATIENT)[0]}

    mild, strict = confidence(-1.0), confidence(0.5)
    assert strict
    assert all(strict[onset_s] < mild[onset_s] for onset_s in strict)


def test_the_hidden_layer_is_what_the_scores_are_made_from(study):
    network = study.network
    frames = np.random.default_rng(0).normal(size=(101, len(network.first.matrix) // network.stride))
    scores = network.hidden(frames) @ network.last.matrix + network.last.offset
    np.testing.assert_allclose(scores.reshape(len(scores) * network.stride, -1)[:101], network.score(frames), atol=2e-3)


def test_one_visit_teaches_new_exercises_and_their_counts(personal):
    later = later_of(EVERY.labels)
    segments, other = decoded(personal, later)
    assert set(personal.labels) == set(EVERY.labels)
    assert f1(later, segments) > 0.9
    assert tally(later.segments, segments, 1e9).counts.share_within(1) > 0.85
    assert len(other) <= 1
    assert f1(later, list(decode_recording(personal, later.recording, None))) > 0.9
    assert decoded(personal, ordinary_life())[0] == []


def test_the_scores_of_the_exercises_that_were_not_shown_stay_as_they_were(study, personal):
    frames = np.float32(np.random.default_rng(0).normal(size=(200, len(study.anchors.within))))
    first, end = study.first_states[[study.index_of[TAUGHT[1]], study.index_of[TAUGHT[3]] + 1]]
    np.testing.assert_array_equal(personal.score(frames).states[:, first:end], study.score(frames).states[:, first:end])


def test_new_exercises_alone_show_the_placement(personal):
    later = later_of(NEW)
    assert f1(later, decoded(personal, turned(later))[0]) > 0.85
    assert f1(later, decoded(personal.searching({"placement": ("as-trained",)}), turned(later))[0]) < 0.6


def test_the_placement_of_the_visit_becomes_the_persons_usual_one(study):
    personal, later = personal_model(study, [turned(visit_of(EVERY.labels))]), later_of(EVERY.labels)
    (search,) = personal.frontend.placement_searches
    assert search.sensor.placements[search.costs.argmin()].axes == "-x,-y,z"
    assert min(f1(later, decoded(personal, each)[0]) for each in (later, turned(later))) > 0.9


def test_a_log_with_no_times_serves_as_well(study):
    visit, later = visit_of(EVERY.labels), later_of(EVERY.labels)
    log = tuple(LoggedSet(each.label, each.repetitions) for each in visit.segments)
    personal = personal_model(study, [replace(visit, segments=(), log=log, unlabelled=True)])
    assert f1(later, decoded(personal, later)[0]) > 0.9


def test_a_log_with_no_counts_parts_sets_that_have_no_rest_between_them(study):
    """Each new exercise lies between known ones. Two new ones in a row, in one pose, cannot be parted."""
    samples, parts, sets = PATIENT.recording.read_samples(), [], []
    for each in (PATIENT.segments[index] for index in (0, 4, 1, 2, 5, 3)):
        sets.append(replace(each, onset_s=sum(map(len, parts)) / RATE_HZ))
        parts.append(samples[round(each.onset_s * RATE_HZ) : round(each.end_s * RATE_HZ)])
    log = tuple(LoggedSet(each.label, None) for each in sets)
    (placed,) = with_logs_placed_by(study, [replace(entry_of(np.concatenate(parts)), log=log, unlabelled=True)])
    assert len(match_events(sets, placed.segments)) >= 5


def test_a_set_that_goes_from_one_side_to_the_other_without_a_rest_is_found(study):
    """Two unlike movements under one name stand for the two sides."""
    visit, later = visit_of(NEW), later_of(NEW)
    personal = personal_model(study, [replace(visit, segments=tuple(replace(s, label="own") for s in visit.segments))])
    first, second = (next(each for each in later.segments if each.label == label) for label in NEW)
    spans_s = (first.onset_s - 6, first.end_s), (second.onset_s, second.end_s + 6)
    parts = [later.recording.read_samples()[round(start * RATE_HZ) : round(end * RATE_HZ)] for start, end in spans_s]
    (found,), _ = decoded(personal, entry_of(np.concatenate(parts)))
    assert found.label == "own"
    assert abs(found.repetitions - first.repetitions - second.repetitions) <= 2


def test_a_dropout_in_the_visit_does_no_harm(study):
    visit, later = visit_of(NEW), later_of(NEW)
    samples = visit.recording.read_samples()
    samples[8 * RATE_HZ : 9 * RATE_HZ] = np.nan
    assert f1(later, decoded(personal_model(study, [entry_of(samples, segments=visit.segments)]), later)[0]) > 0.9


def test_a_second_visit_adds_to_the_first_and_only_shown_names_no_more(study):
    first, later = personal_model(study, [visit_of(NEW[:1])], only_shown=True), later_of(EVERY.labels)
    assert first.labels == NEW[:1]
    second = personal_model(first, [visit_of((NEW[1], TAUGHT[0]))])
    assert second.labels == (TAUGHT[0], *NEW)
    segments, other = decoded(second, later)
    assert f1(later, segments, second.labels) > 0.9
    assert {true.label for true, _ in covering(later, other)} >= set(TAUGHT[1:])


def test_the_same_visit_gives_the_same_model_on_any_number_of_cores(study):
    assert len({model_bytes(personal_model(study, [visit_of(NEW[:1])], jobs=jobs)) for jobs in (1, 2)}) == 1


def test_one_visit_with_no_study_finds_later_sets_and_none_in_ordinary_life(train):
    alone, later = train([visit_of(EVERY.labels)], examples=40_000), later_of(EVERY.labels)
    assert alone.settings.min_odds > 0
    assert f1(later, decoded(alone, later)[0]) > 0.85
    assert decoded(alone, ordinary_life())[0] == []


def test_a_personal_model_rejects_ordinary_life_even_if_its_study_rejects_nothing(study):
    lenient = study.searching({"min_odds": -1000.0})
    personal, later = personal_model(lenient, [visit_of(NEW)]), later_of(NEW)
    assert personal.settings.min_odds > 0
    assert f1(later, decoded(personal, later)[0]) > 0.85
    assert not {segment.label for segment in decoded(personal, ordinary_life())[0]} & set(NEW)


def test_two_names_for_one_movement_get_a_warning(study, caplog):
    first, known = (next(each for each in PATIENT.segments if each.label == label) for label in (NEW[0], TAUGHT[1]))
    personal_model(study, [spliced(PATIENT, [first, replace(first, label="twin"), replace(known, label="own")], "v")])
    assert f"{NEW[0]!r} and 'twin' look alike" in caplog.text
    assert f"'own' looks like the model's {TAUGHT[1]!r}" in caplog.text
    caplog.clear()
    personal_model(study, [visit_of(NEW)])
    assert "confused" not in caplog.text


def test_swapped_labels_get_a_warning_that_names_both(study, caplog):
    visit, other_name = visit_of(TAUGHT[:2]), dict(zip(TAUGHT[:2], TAUGHT[1::-1], strict=True))
    personal_model(study, [visit])
    assert "swapped" not in caplog.text
    personal_model(
        study, [replace(visit, segments=tuple(replace(s, label=other_name[s.label]) for s in visit.segments))]
    )
    assert f"takes the visit's {TAUGHT[0]!r} for {TAUGHT[1]!r}, and the reverse" in caplog.text


def test_a_left_and_a_right_exercise_are_known_by_their_movements(study):
    def pairs(*entries):
        return [each.mirror_pair for each in personal_model(study, entries).frontend.placement_classifiers]

    one = visit_of(NEW[:1])
    mirrored = one.recording.read_samples() * np.float32([1, -1, 1, -1, 1, -1])
    other = entry_of(mirrored, "other", one.subject, [replace(each, label="twin") for each in one.segments])
    assert (pairs(one, other), pairs(visit_of(NEW))) == ([(NEW[0], "twin")], [()])


def test_a_visit_of_some_exercises_leaves_the_normalisation_to_later_recordings(study):
    settings = replace(study.settings, normalize="subject", adapt=1)
    frontend = replace(study.frontend, settings=settings, normalizer=replace(study.frontend.normalizer, mode="subject"))
    by_subject = replace(study, settings=settings, frontend=frontend)
    of_one, of_all = (personal_model(by_subject, [visit_of(labels)]) for labels in (TAUGHT[:1], TAUGHT))
    assert [(each.settings.normalize, each.settings.adapt) for each in (of_one, of_all)] == [
        ("subject", 1),
        ("train", 0),
    ]
    before, after = (decoded(model, later_of(TAUGHT))[0] for model in (by_subject, of_one))
    assert [(each.label, each.onset_s) for each in after] == [(each.label, each.onset_s) for each in before] != []


def test_a_model_that_normalises_by_subject_warns_of_a_file_with_one_exercise(study, caplog):
    by_subject = replace(study, settings=replace(study.settings, normalize="subject"))
    decoded(by_subject, later_of(TAUGHT))
    decoded(study, later_of(TAUGHT[:1]))
    assert "show few" not in caplog.text
    decoded(by_subject, later_of(TAUGHT[:1]))
    assert "later: its subject's recordings show few of the model's exercises" in caplog.text


@pytest.mark.parametrize("is_even", [True, False])
def test_a_sensor_that_flickers_by_one_step_teaches_nothing(study, is_even):
    waves = np.sin(np.arange(30 * RATE_HZ) / 8) if is_even else np.random.default_rng(0).normal(size=30 * RATE_HZ)
    samples = np.outer(waves > 0, [1 / 256, 0, 0, 0, 0, 0]) + np.array([0.8, 0.3, 0.5, 0, 0, 0])
    with pytest.raises(ActdecError, match="hardly any movement"):
        personal_model(study, [entry_of(samples, segments=[Segment(5.0, 20.0, "own", 10)])])


def test_a_set_survives_a_jolt(study):
    later = later_of(TAUGHT)
    samples = later.recording.read_samples()
    for each in later.segments:
        samples[round((each.onset_s + each.duration_s / 2) * RATE_HZ) :][:4] += [3, -3, 3, 3, -3, 3]
    found = tally(later.segments, decoded(study, entry_of(samples))[0], 1e9)
    assert min(found.event_f1, found.counts.share_within(1)) > 0.85


def test_a_new_exercise_that_only_leaves_out_gets_a_warning(study, caplog):
    personal_model(study.searching({"only": TAUGHT[:2]}), [visit_of(NEW[:1])])
    assert f"{NEW[0]!r} will not be found" in caplog.text


@pytest.mark.parametrize(
    ("segment", "message"),
    [
        (Segment(0.5, 5.0, "own", 5), r"visit: 'own' at 0 s shows hardly any movement\. Check the label's times"),
        (Segment(0.5, 5.0, "own"), "hardly any movement"),
        (Segment(6.0, 1.6, "own", 1), "'own' at 6 s shows only one repetition"),
        (Segment(6.0, 1.6, "own"), "only one repetition"),
    ],
)
def test_a_label_that_cannot_stand_for_a_new_exercise_is_refused(study, segment, message):
    with pytest.raises(ActdecError, match=message):
        personal_model(study, [replace(visit_of(NEW[:1]), segments=(segment,))])


def test_such_a_label_of_a_known_exercise_is_passed_over_with_a_warning(study, caplog):
    personal = personal_model(study, [replace(visit_of(NEW[:1]), segments=(Segment(0.5, 5.0, TAUGHT[0], 5),))])
    assert "hardly any movement" in caplog.text
    assert f1(later_of(TAUGHT), decoded(personal, later_of(TAUGHT))[0]) > 0.9


def test_a_model_that_would_find_nothing_is_refused(study):
    with pytest.raises(ActdecError, match="does not find 'cyclic5' even in this visit"):
        personal_model(study.searching({"min_odds": 100.0}), [visit_of(NEW[:1])])


def test_a_model_without_vectors_says_that_it_cannot_learn(study):
    plain = replace(study, vectors=None, settings=replace(study.settings, untaught="off"))
    with pytest.raises(ActdecError, match=r"no activity 'cyclic5', and cannot learn one.*Train it again"):
        personal_model(plain, [visit_of(NEW[:1])])
    with pytest.raises(ActdecError, match="--only-shown"):
        personal_model(plain, [visit_of(TAUGHT)], only_shown=True)
    with pytest.raises(ActdecError, match="cannot tell untaught"):
        plain.searching({"untaught": "on"})


def test_vectors_that_do_not_fit_their_model_are_damage(study, tmp_path):
    space = study.vectors
    for change in ({"activities": space.activities + 9}, {"whitening": Affine(np.eye(3), np.zeros(3))}):
        save_model(replace(study, vectors=replace(space, **change)), tmp_path / "damaged")
        with pytest.raises(ActdecError, match="damaged"):
            load_model(tmp_path / "damaged")


def test_the_commands_go_from_a_visit_to_a_diary(run, table, study_file, tmp_path):
    def written(entry, channels=CHANNELS):
        rows = np.c_[np.arange(entry.recording.sample_count) / RATE_HZ, entry.recording.read_samples()]
        path = tmp_path / f"{entry.name}.csv"
        np.savetxt(path, rows[:, : 1 + len(channels)], "%.4f", ",", header=",".join(["time", *channels]), comments="")
        return replace(entry, recording=open_signal(path))

    visit, later = visit_of(NEW), written(later_of(EVERY.labels))
    write_data_dir([written(visit, ("knee", "emg"))], tmp_path / "wrong")
    assert "acc_x" in run("adapt", study_file, "wrong", "personal.actdec", status=1).err
    assert not (tmp_path / "personal.actdec").exists()
    write_data_dir([written(visit)], tmp_path / "visit")
    assert "new: cyclic5, cyclic6" in run("adapt", study_file, "visit", "personal.actdec", "--only-shown").out
    run("decode", "personal.actdec", "later.csv", "--out", "out")
    run("report", "later.csv", "out")
    sets = {row["label"]: int(row["sets"]) for row in table("out/diary.tsv")}
    assert set(sets) == {*NEW, "other exercise"}
    assert [sets[label] for label in NEW] == [later.labels.count(label) for label in NEW]
    assert sets["other exercise"] == len(table("out/other.tsv")) > 4


def test_a_recognizer_adapts_and_stays_as_it_was(study_file):
    visit, later, general = visit_of(NEW), later_of(NEW), actdec.load(study_file)
    personal = general.adapt([visit.recording.read_samples()], [list(visit.segments)])
    assert f1(later, personal.decode(later.recording.read_samples())) > 0.9
    assert (general.labels, personal.labels) == (TAUGHT, EVERY.labels)
