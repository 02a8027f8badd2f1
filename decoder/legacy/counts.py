"""How the models of formats 1 and 2 count a set."""

from dataclasses import replace

import numpy as np

from actdec.decoder.legacy import format1_counts
from actdec.decoder.legacy.model import ReleasedHmm, ReleasedModel
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.events import PAUSED, Event, Spans
from actdec.decoder.search.repetitions import counted, sharpness, spans_of_steps, steps_of

_LEAST_SHARPNESS = 0.4
_TEMPO_FACTORS = (1.25, 1, 0.8, 0.63)


@counted.register
def _counted(model: ReleasedModel, event: Event) -> Event:
    hmm = model.hmms[index := model.index_of[event.label]]
    if not event.course or not hmm.former_format:
        return counted.dispatch(Model)(model, event)
    states, is_heard, entered = event.course
    scores = event.scores if event.scores and len(event.scores) == len(states) else None
    if hmm.former_format == 1:
        frames = scores.frames if scores else None
        spans = format1_counts.find_repetitions(hmm.state_count, hmm.cycle_frames(), states, entered, frames)
    else:
        spans = find_repetitions(hmm, model.first_states[index], states, is_heard, scores)
    return replace(event, repetitions=len(spans) or 1, spans=spans)


def find_repetitions(
    hmm: ReleasedHmm, first_state: int, states: np.ndarray, is_heard: np.ndarray, scores: Scores | None
) -> Spans:
    """Format 2 aligns a set whose phases are blurred at several tempos near the path's."""
    from actdec.decoder.search.cycles import best_cycles  # it loads scipy

    seen = np.flatnonzero(is_heard & (states != PAUSED))
    steps = steps_of(hmm, states[seen])
    if (
        scores
        and min(len(seen), hmm.state_count) > 1
        and sharpness(hmm, first_state, scores, states, seen) < _LEAST_SHARPNESS
    ):
        periods = (len(seen) / max(steps.sum(), 1) * factor for factor in _TEMPO_FACTORS)
        cycles = best_cycles(scores.frames[seen], 0, [period for period in periods if 2 * period <= len(seen)])
        steps = np.diff(cycles.turns()) if cycles else steps
    return spans_of_steps(hmm, states, is_heard, steps, 0.0)
