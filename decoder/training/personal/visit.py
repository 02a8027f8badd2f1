"""Reads one person's labelled or logged recordings, as the model would see them."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.stages import push
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.model.model import Model
from actdec.decoder.tasks.alignment import check_log_sizes, with_log_spelled_as
from actdec.decoder.training.data.excerpts import Excerpt, gather_excerpts
from actdec.decoder.training.from_logs import with_logs_placed_by
from actdec.frontend.features.frames import Frames, Stretch
from actdec.frontend.placement.placer import Votes
from actdec.frontend.placements import AS_TRAINED


def visit_entries(model: Model, entries: Sequence[Entry]) -> list[Entry]:
    """Those with exercise, which must be one person's."""
    if not (entries := [entry for entry in entries if entry.has_exercise]):
        raise ActdecError(
            "the data has no labelled segment. Label a few repetitions, or use `actdec decode --adapt 2`."
        )
    if len(subjects := sorted({entry.subject for entry in entries})) != 1:
        raise ActdecError(f"the data holds the subjects {', '.join(subjects)}. Choose one with --subject.")
    check_log_sizes(entries)
    return [with_log_spelled_as((*model.labels, *model.withheld), entry) for entry in entries]


def read_visit(model: Model, entries: Sequence[Entry]) -> tuple[list[Excerpt], dict[str, int]]:
    """The excerpts, turned to the placement of training; and by sensor, the number of the person's own placement."""
    # As in training, a dropout ends an excerpt.
    unturned = replace(model.frontend, settings=replace(model.frontend.settings, placement=(AS_TRAINED,), dropout_s=0))
    by_entry = [gather_excerpts(unturned, entry, model.settings.seed) for entry in with_logs_placed_by(model, entries)]
    if not any(event.label != BACKGROUND for excerpts in by_entry for each in excerpts for event in each.events):
        raise ActdecError(f"{entries[0].recording.origin}: no label covers any signal. Check the labels' times.")
    votes, placements = [_votes(model, excerpts) for excerpts in by_entry], {}
    for number, search in enumerate(model.frontend.placement_searches):
        own, sensor = np.array([each[number] for each in votes]), search.sensor
        costs = search.habit_costs(own)
        costs = np.where([search.bars(each) for each in sensor.placements], np.inf, costs)
        placements[sensor.name] = int(costs.argmin())
        for excerpts, placement in zip(by_entry, (own - costs).argmax(axis=1), strict=True):
            excerpts[:] = [each.turned(sensor, placement) for each in excerpts]
    return [excerpt for excerpts in by_entry for excerpt in excerpts], placements


def _votes(model: Model, excerpts: list[Excerpt]) -> Votes:
    """Only of the exercises that the model knows, since a new one may look like one of those, turned."""
    votes: Votes = []
    known = [
        Frames(Stretch(0), 0, excerpt.piece.raw[event.start : event.stop], end_sample=0)
        for excerpt in excerpts
        for event in excerpt.events
        if event.label != BACKGROUND and event.label in model.index_of
    ]
    push(model.frontend.placing_stages(on_votes=votes.extend), known, ends=True)
    return votes
