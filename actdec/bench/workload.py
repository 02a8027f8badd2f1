"""The model of the paper's size and the frames that every contestant gets, and the default model beside them."""

import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.parallel import usable_cores
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.corpus.simulation import Simulator
from actdec.decoder.model.model import Model
from actdec.decoder.training.request import make_request
from actdec.decoder.training.trainer import train_model

T = TypeVar("T")
STATES = 108
PAPER_SENSORS = Simulator(rate_hz=1000.0, motion_channels=17, emg_channels=4, exercises=17, amplitude=0.1)


@dataclass(frozen=True)
class Workload:
    model: Model
    frames: np.ndarray  # after LDA
    default: Model  # trained with no flags on the same recordings
    default_frames: np.ndarray  # the same signal, as that model's normalised frames
    training_s: tuple[float, float]  # of the two models, on all cores


def paper_sized_model(entries: Sequence[Entry]) -> Model:
    """108 states in all. The background is left-right too, which makes the loop exactly a plain HMM's."""
    activity_count = len({segment.label for entry in entries for segment in entry.segments} - {BACKGROUND})
    each = round(STATES / (activity_count + 1))
    each -= each * activity_count >= STATES - 1
    if each < 2:
        raise ActdecError(f"{activity_count} activities do not fit in {STATES} states. Use data with fewer.")
    states = [each, f"{BACKGROUND}={STATES - each * activity_count}"]
    flags = {"preset": "paper", "states": states, "topology": f"{BACKGROUND}=left-right"}
    return train_model(entries, make_request([], flags | {"score_scale": 0.03, "entry_penalty": 10}), usable_cores())


def make_workload(entries: Sequence[Entry], minutes: float) -> Workload:
    paper_s, model = fastest(lambda: paper_sized_model(entries), 1)
    default_s, default = fastest(lambda: train_model(entries, make_request([], {}), usable_cores()), 1)
    frontend = default.frontend
    projected = (model.project_recording(entry.recording) for entry in entries)
    raw = (frames.values for entry in entries for frames in frontend.raw_frames(entry.recording))
    normalized = frontend.normalize(_first(minutes, default, raw), frontend.normalizer.prior)
    return Workload(model, _first(minutes, model, projected), default, normalized, (paper_s, default_s))


def _first(minutes: float, model: Model, parts: Iterator[np.ndarray]) -> np.ndarray:
    wanted, kept = model.frontend.framing.count_frames(60 * minutes), list[np.ndarray]()
    while sum(map(len, kept)) < wanted and (part := next(parts, None)) is not None:
        kept.append(part)
    return np.concatenate(kept)[:wanted]


def fastest(work: Callable[[], T], repeats: int) -> tuple[float, T]:
    """The shortest of several times in seconds, and the result."""
    times_s = []
    for _ in range(repeats):
        started = time.perf_counter()
        result = work()
        times_s.append(time.perf_counter() - started)
    return min(times_s), result
