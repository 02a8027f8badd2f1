"""A model in figures and words that a user can read."""

from typing import Any

import numpy as np

from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.corpus.summary import counted
from actdec.decoder.model.model import Model
from actdec.frontend.features.frames import Framing

_KIND_OF_TOPOLOGY = {
    "left-right": "one movement",
    "skip": "one movement, parts of which may be left out",
    "cyclic": "a set of repetitions",
    "ergodic": "a posture, or movement in no fixed order",
}


def model_summary(model: Model) -> str:
    """What the model needs, how it decides, and what it took each activity to be."""
    method = _aligned(_method_in_words(model))
    taught = [facts for facts in activity_facts(model) if facts["label"] != BACKGROUND]
    activities = _aligned({facts["label"]: _activity_in_words(facts) for facts in taught})
    return f"Method\n{method}\nActivities, as they were in training\n{activities}"


def frames_in_words(framing: Framing) -> str:
    window_ms, hop_ms = 1000 * framing.window_samples / framing.rate_hz, 1000 * framing.hop_s
    return f"windows of {window_ms:.4g} ms, one every {hop_ms:.4g} ms"


def _method_in_words(model: Model) -> dict[str, str]:
    settings, frontend, framing = model.settings, model.frontend, model.frontend.framing
    network = f"a neural network that sees about {settings.reach_s:g} s each way"
    finds_placement = any(search.classifier for search in frontend.placement_searches)
    if model.tells_untaught:
        second_pass = "rejects what is no exercise, and sets untaught exercises apart"
    else:
        second_pass = "rejects what is no exercise" if settings.second_pass == "on" else "none"
    return {
        "signal": f"{counted(len(frontend.plan.inputs), 'channel')} at {framing.rate_hz:g} Hz",
        "frames": frames_in_words(framing),
        "placement": "found in each recording" if finds_placement else "sensors must be worn as in training",
        "first pass": f"HMMs, scored by {network if model.network else 'Gaussian mixtures'}",
        "second pass": second_pass,
        "adaptation": "to each new person, without labels" if settings.adapt else "none",
    }


def _activity_in_words(facts: dict[str, Any]) -> str:
    words = f"{_KIND_OF_TOPOLOGY[facts['topology']]}, about {facts['expected_duration_s']:.1f} s"
    return f"{words} at {facts['cycle_s']:.1f} s a repetition" if facts["cycle_s"] else words


def _aligned(text_of_title: dict[str, str]) -> str:
    width = max(map(len, text_of_title))
    return "\n".join(f"  {title:{width}}  {text}" for title, text in text_of_title.items())


def activity_facts(model: Model) -> list[dict[str, Any]]:
    hop_s, firsts = model.frontend.framing.hop_s, model.first_states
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
