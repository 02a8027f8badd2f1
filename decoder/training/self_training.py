"""Learning from a few marked repetitions: the model labels the rest of the recording, to be trained on that too."""

from dataclasses import replace

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.search.decision import implausible
from actdec.decoder.search.events import Event, events_of
from actdec.decoder.search.grammar import model_graph
from actdec.decoder.search.viterbi import best_path
from actdec.decoder.training.data.excerpts import Excerpt, moments_of
from actdec.decoder.training.operating_point import central_pair
from actdec.frontend.features.frames import Framing

_MARGIN_S = 0.4  # beside a marked repetition, so much is taken for background


def with_margins(excerpts: list[Excerpt], framing: Framing) -> list[Excerpt]:
    """A first background: the moments just before and after a marked repetition, in the neutral position."""
    margin, widened = framing.count_frames(_MARGIN_S), []
    for excerpt in excerpts:
        events = list(excerpt.events)
        for event in excerpt.events if excerpt.unlabelled else ():
            for start, stop in ((event.start - margin, event.start), (event.stop, event.stop + margin)):
                is_free = all(other.stop <= start or other.start >= stop for other in events)
                if is_free and start >= 0 and stop <= len(excerpt.piece.raw):
                    events.append(Event(BACKGROUND, start, stop, None))
        widened.append(replace(excerpt, events=tuple(sorted(events, key=lambda event: event.start))))
    return widened


def model_labelled(model: Model, excerpts: list[Excerpt]) -> list[Excerpt]:
    """The user's labels stay. Unlabelled time gets what the model finds there, and is otherwise background."""
    scale, penalty = central_pair(model.settings, model.frontend.framing.hop_s)
    graph, labelled = model_graph(model, penalty), []
    for excerpt, moments in zip(excerpts, moments_of(model.frontend.normalizer, excerpts), strict=True):
        if excerpt.unlabelled:
            scores = model.score(model.frontend.normalize(excerpt.piece.raw, moments))
            path = best_path(graph, scores.states, scale)
            assert path is not None
            found = (_beside(event, excerpt.events) for event in events_of(graph, path, scores))
            added = [event for event in found if event and not implausible(model, event)]
            events = tuple(sorted([*excerpt.events, *added], key=lambda event: event.start))
            excerpt = replace(excerpt, events=events, unlabelled=False)
        labelled.append(excerpt)
    return labelled


def _beside(event: Event, marked: tuple[Event, ...]) -> Event | None:
    """The event, trimmed where it touches a marked one; None if it mostly is one."""
    start, stop = event.start, event.stop
    for other in marked:
        if other.start < stop and other.stop > start:
            start, stop = (other.stop, stop) if other.start - start < stop - other.stop else (start, other.start)
    return Event(event.label, start, stop, None) if 2 * (stop - start) > event.stop - event.start else None
