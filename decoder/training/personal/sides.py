"""Whether two exercises of a visit are one movement, done to the left and to the right."""

from itertools import combinations

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.training.data.excerpts import Excerpt

_LEAST_COSINE, _LEAST_GAIN = 0.75, 0.1  # of one's mirror image with the other; and over its cosine as it was done


def mirror_pair(model: Model, excerpts: list[Excerpt]) -> tuple[str, ...]:
    """Their labels, if there are two. A mirrored sensor would then swap them."""
    frontend = model.frontend
    sets = {
        e.label: each.piece.raw[e.start : e.stop] for each in excerpts for e in each.events if e.label != BACKGROUND
    }

    def vectors(raws: list[np.ndarray]) -> np.ndarray:
        return model.vectors_of([np.nan_to_num(frontend.normalize(raw, frontend.normalizer.prior)) for raw in raws])

    labels, as_done = list(sets), vectors(list(sets.values()))
    for sensor in (search.sensor for search in frontend.placement_searches):
        for mirror in (each for each in sensor.placements if each.mirrors_the_body and each.order == (0, 1, 2)):
            cosines = vectors([sensor.turned(raw, mirror) for raw in sets.values()]) @ as_done.T
            for one, other in combinations(range(len(labels)), 2):
                least = max(_LEAST_COSINE, as_done[one] @ as_done[other] + _LEAST_GAIN)
                if min(cosines[one, other], cosines[other, one]) > least:
                    return labels[one], labels[other]
    return ()
