"""What is chosen on held-out subjects. All data is simulated."""

from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from actdec.decoder.corpus.records import Segment
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.settings import PerActivity
from actdec.decoder.tasks.decoding import decode_entries
from actdec.decoder.training import trainer
from actdec.decoder.training.data.excerpts import gather_excerpts
from actdec.decoder.training.held_out import HeldOut
from actdec.decoder.training.operating_point import tuned
from actdec.decoder.training.request import make_request


@pytest.fixture(scope="module")
def people(simulator):
    return [simulator.entry(subject, 120.0) for subject in range(20, 26)]


def chosen(model, entries, leaves_open=(), **flags):
    """The settings that the entries choose. Each name in `leaves_open` was not given."""
    model = replace(model, settings=replace(model.settings, adapt=0, **dict.fromkeys(leaves_open)))
    half = HeldOut.of(model, [excerpt for entry in entries for excerpt in gather_excerpts(model.frontend, entry, 0)])
    return tuned(model, [half], make_request([], flags), 1).settings


@pytest.mark.parametrize(("given", "expected"), [({}, (0, 10)), ({"max_pause_s": "cyclic1=3"}, (3, 10))])
def test_only_the_activity_that_is_parted_at_pauses_loses_them(train, given, expected):
    def halves(segment):
        if segment.label != "cyclic1":
            return [segment]
        half_s = segment.duration_s / 2
        return [
            Segment(segment.onset_s + n * half_s, half_s - 0.1, "cyclic1", segment.repetitions // 2) for n in (0, 1)
        ]

    entries = Simulator(cyclic_exercises=2).corpus(3, 300.0)
    entries = [replace(each, segments=tuple(part for s in each.segments for part in halves(s))) for each in entries]
    search = {"score_scale": 0.5, "entry_penalty": 10, "adapt": 0}
    longest_s = train(entries, emissions="gmm", second_pass="off", **search, **given).settings.max_pause_s
    assert (longest_s.of("cyclic1"), longest_s.of("cyclic2")) == expected


@pytest.mark.parametrize(("whole_sets", "expected_s"), [(0, 0), (12, 10)])
def test_pauses_stay_if_they_save_more_sets_than_they_join(
    model, unseen, samples_of, with_samples, whole_sets, expected_s
):
    true, samples = next(each for each in unseen.segments if each.label == "cyclic1"), samples_of(unseen)
    rest, lap = np.tile(samples[:80], (5, 1)), samples[round(100 * true.onset_s) : round(100 * true.end_s)]
    entry, lap_s = with_samples(unseen, np.concatenate([rest, lap, rest, lap, rest])), len(lap) / 100
    parted = replace(entry, segments=(Segment(4, lap_s, "cyclic1"), Segment(8 + lap_s, lap_s, "cyclic1")))
    whole = replace(entry, segments=(Segment(4, 2 * lap_s + 4, "cyclic1"),))
    assert chosen(model, [parted] * 4 + [whole] * whole_sets, adapt=0).max_pause_s.of("cyclic1") == expected_s


def test_least_durations_go_only_if_they_do_harm_and_were_not_given(model, people):
    too_long = model.searching({"min_duration_s": PerActivity(None, (("exercise1", 5.0),))})
    assert chosen(model, people, adapt=0).min_duration_s == model.settings.min_duration_s
    assert chosen(too_long, people, adapt=0).min_duration_s.of("exercise1") == 0
    assert chosen(too_long, people, adapt=0, min_duration_s="exercise1=5").min_duration_s.of("exercise1") == 5


@pytest.mark.parametrize(
    ("topology", "effect", "adapts"),
    [("cyclic", "helps", True), ("cyclic", "", False), ("left-right", "", True), ("left-right", "harms", False)],
)
def test_adaptation_is_on_if_it_helps_anybody_and_off_if_it_harms(model, people, monkeypatch, topology, effect, adapts):
    """The first person loses half of their events, either until they are adapted or once they are."""

    def events_as(half, whole):
        unhelped = {people[0].subject} if effect == ("harms" if whole.settings.adapt else "helps") else set()
        return [list(each.events[:: 1 + (each.subject in unhelped)]) for each in half.excerpts]

    monkeypatch.setattr(HeldOut, "events_as", events_as)
    monkeypatch.setattr(HeldOut, "adapted", lambda half, *_: half)
    hmms = tuple(replace(hmm, topology=topology) if hmm.is_taught else hmm for hmm in model.hmms)
    model = replace(model, hmms=hmms, settings=replace(model.settings, confidence="none"))
    assert bool(chosen(model, people).adapt) == adapts


def test_nothing_is_rejected_where_the_labels_name_everything(people, monkeypatch):
    def without_rest(entry):
        ends_s = [*(each.onset_s for each in entry.segments[1:]), 120.0]
        longer = (replace(s, duration_s=end_s - s.onset_s) for s, end_s in zip(entry.segments, ends_s, strict=True))
        return replace(entry, segments=tuple(longer))

    def asked(entries, **flags):
        settings = trainer._trained(entries, make_request([], flags), 1, {}, None)[0].settings
        return settings.min_odds, settings.untaught, settings.garbage > 0

    monkeypatch.setattr(trainer, "fit_with_halves", lambda data, settings, *_: (SimpleNamespace(settings=settings), []))
    monkeypatch.setattr(trainer, "tuned", lambda model, *_: model)
    named, posture = list(map(without_rest, people)), {"topology": "exercise1=ergodic"}
    assert asked(named, **posture) == (-1000, "off", False)
    assert asked(people, **posture) == asked(named, topology="left-right") == (None, "on", True)
    assert asked(named, **posture, untaught="on", garbage=0.1) == (-1000, "on", True)
    assert asked(named, **posture, preset="gmm") == (-1000, "off", True)


def test_tuning_decides_as_decoding_does(model, unseen):
    strict = model.searching({"entry_penalty": 33.0, "max_duration_s": PerActivity(5.0), "adapt": 0})
    (events,) = HeldOut.of(model, gather_excerpts(model.frontend, unseen, 0)).events_as(strict)
    rejected = {}
    segments = decode_entries(strict, [unseen], 1, rejected)[unseen.name]
    segments = sorted(segments + [each for each in rejected[unseen.name] if each.reason], key=lambda s: s.onset_s)
    assert [(each.label, each.reason) for each in events] == [(each.label, each.reason) for each in segments]
    assert {each.reason for each in events} >= {None, "too long"}
