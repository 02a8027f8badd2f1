"""How a released model adapts to a person without labels."""

import numpy as np

from actdec.decoder.adaptation.sampling import may_sample
from actdec.decoder.adaptation.unlabelled import event_sums, is_worth_a_pass, no_sums, path_sums, sums_search
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.legacy.model import ReleasedModel
from actdec.decoder.legacy.search import TwoPassSearch
from actdec.decoder.legacy.second_pass import is_other
from actdec.decoder.model.lda import ClassSums
from actdec.decoder.model.model import Model, Scores
from actdec.decoder.search.chunks import Search
from actdec.decoder.search.paths import PathStream
from actdec.frontend.features.frames import Frames


@may_sample.register
def _may_sample(model: ReleasedModel) -> bool:
    return not model.is_before_format_3


@is_worth_a_pass.register
def _is_worth_a_pass(model: ReleasedModel, shift: float, is_first: bool) -> bool:
    return True


@sums_search.register
def _sums_search(model: ReleasedModel, first_frame: int) -> Search:
    return (_EventSums if model.rescorer else _PathSums)(model, first_frame)


class _EventSums:
    def __init__(self, model: ReleasedModel, first_frame: int) -> None:
        self._model, self._search = model, TwoPassSearch(model, first_frame)

    def push(self, frames: Frames, scores: Scores) -> list[ClassSums]:
        taught = [event for event in self._search.push(frames, scores) if not is_other(event)]
        least = self._model.settings.min_odds or 0.0
        return [event_sums(self._model, (each for each in taught if each.evidence and each.evidence.lead >= least))]

    def undecided(self) -> object:
        return self._search.undecided()


class _PathSums:
    def __init__(self, model: Model, first_frame: int) -> None:
        self._model, self._paths = model, PathStream(model, first_frame)
        self._is_activity = np.array([hmm.label != BACKGROUND for hmm in model.hmms])[self._paths.graph.activities]
        self._is_activity &= self._paths.graph.arcs.states < len(model.anchors.means)  # which a pause's is not

    def push(self, frames: Frames, scores: Scores) -> list[ClassSums]:
        sums = no_sums(self._model)
        for path, rows in self._paths.push(frames, scores):
            kept = self._is_activity[path.nodes] & rows.is_heard
            sums += path_sums(self._model, self._paths.graph, path.nodes[kept], rows.frames[kept])
        return [sums]

    def undecided(self) -> object:
        return self._paths.undecided()
