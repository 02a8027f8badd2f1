"""A model in figures that a user can read."""

from typing import Any

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.model.model import Model
from actdec.decoder.model.topology import first_states


def activity_facts(model: Model) -> list[dict[str, Any]]:
    hop_s, firsts = model.frontend.framing.hop_s, first_states(model.hmms)
    return [
        {
            "label": hmm.label,
            "topology": hmm.topology,
            "states": hmm.state_count,
            "gaussians": int(model.mixtures.sizes[first : first + hmm.state_count].sum()),
            "expected_duration_s": None if hmm.label == BACKGROUND else round(hmm.expected_frames() * hop_s, 2),
            "cycle_s": round(hmm.cycle_frames() * hop_s, 2) if hmm.topology == "cyclic" else None,
        }
        for hmm, first in zip(model.hmms, firsts, strict=False)
        if hmm.label in (BACKGROUND, *model.labels)
    ]


def channel_weights(model: Model) -> dict[str, float]:
    """Each channel's share, largest first, of how well the states part: variance between them over that within."""
    anchors, channels = model.anchors, model.frontend.channels
    between = anchors.shares @ (anchors.means - anchors.shares @ anchors.means) ** 2
    ratios = (between / (np.diag(anchors.within) + 1e-3)).reshape(-1, len(channels)).sum(axis=0)
    return {channels[i]: round(float(ratios[i] / max(ratios.sum(), 1e-12)), 4) for i in np.argsort(-ratios)}
