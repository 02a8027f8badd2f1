"""What becomes of the candidates of a released model."""

from dataclasses import replace
from datetime import tzinfo

from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.legacy.model import ReleasedModel
from actdec.decoder.legacy.second_pass import OtherEvent, SecondPass, is_other, is_rejected
from actdec.decoder.legacy.vectors import LOWEST_ODDS
from actdec.decoder.model.confidence import probability
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.decision import NO_EXERCISE, UNSURE, implausible, is_unsure
from actdec.decoder.search.events import Event
from actdec.decoder.search.segments import EventSearch, event_search, segment_of
from actdec.decoder.search.stillness import stillness_stages
from actdec.frontend.features.frames import Frames


class TwoPassSearch(EventSearch):
    """Gives the candidates of a plausible length, with the second pass's evidence."""

    def __init__(self, model: ReleasedModel, first_frame: int) -> None:
        super().__init__(model, first_frame)
        self._second_pass = SecondPass(model)

    def undecided(self) -> object:
        return super().undecided(), self._second_pass.undecided()

    def _candidates(self, frames: Frames, scores: Scores) -> list[Event]:
        return self._second_pass.push(super()._candidates(frames, scores))

    def _decided(self, events: list[Event], enough_frames: float) -> list[Event]:
        return [event for event in events if not implausible(self._model, event, enough_frames)]


class _DecidingSearch(TwoPassSearch):
    _model: ReleasedModel

    def _decided(self, events: list[Event], enough_frames: float) -> list[Event]:
        """A doubtful candidate is of use only with a name."""
        decided = (replace(event, reason=self._reason(event)) for event in super()._decided(events, enough_frames))
        return [event for event in decided if not (event.reason and is_other(event))]

    def _reason(self, event: Event) -> str | None:
        model = self._model
        if is_rejected(model, event):
            return NO_EXERCISE
        if not is_other(event):
            return UNSURE if is_unsure(model, event) else None
        confidence = _confidence_of_other(model, event)
        return UNSURE if confidence is not None and confidence < model.settings.min_confidence else None


event_search.register(ReleasedModel, _DecidingSearch)
stillness_stages.register(ReleasedModel, lambda model: [])


@segment_of.register
def _released_segment(model: ReleasedModel, event: Event, latest: Frames, zone: tzinfo | None) -> Segment:
    segment = segment_of.dispatch(Model)(model, event, latest, zone)
    if not is_other(event):
        return segment
    vector = event.vector if isinstance(event, OtherEvent) else ()
    return replace(segment, label=OTHER_EXERCISE, confidence=_confidence_of_other(model, event), group=0, vector=vector)


def _confidence_of_other(model: ReleasedModel, event: Event) -> float | None:
    """That it is an exercise at all."""
    assert event.evidence
    least_odds = max(model.settings.min_odds or 0.0, LOWEST_ODDS)
    return probability(event.evidence.lead - least_odds) if model.calibration else None
