"""A wristband's sets made short, slow, fast, small or broken, as patients do them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from steps.wristband import CHANNELS, RATE_HZ, as_wristband

from actdec.toolkit.corpus import Entry, Segment, array_recording
from actdec.toolkit.scores import match_events
from actdec.toolkit.systems import Model, decode_entries

SHORT_COUNT = 5
TEMPOS = (0.5, 0.6, 1.6, 2.0)
PAUSE_S, DROPOUT_S, WEAK_SHARE = 5, 3, 0.5

Change = Callable[[np.ndarray, Segment], np.ndarray | None]  # a set's new samples; None if it does not apply
SetName = tuple[str, int]  # the recording, and the set's place in it


def cut_short(samples: np.ndarray, segment: Segment) -> np.ndarray | None:
    count = segment.repetitions or 0
    return samples[: round(len(samples) * SHORT_COUNT / count)] if count > SHORT_COUNT else None


def at_tempo(tempo: float, samples: np.ndarray, segment: Segment) -> np.ndarray:
    return as_wristband(samples, RATE_HZ * tempo)


def with_pause(samples: np.ndarray, segment: Segment) -> np.ndarray:
    middle = samples[len(samples) // 3 : 2 * len(samples) // 3]
    unrest = np.convolve(np.abs(np.diff(middle, axis=0)).sum(axis=1), np.ones(round(RATE_HZ / 4)), "valid")
    at = len(samples) // 3 + int(unrest.argmin()) + round(RATE_HZ / 8)
    tremor = np.random.default_rng(at).normal(0, 0.01, (round(PAUSE_S * RATE_HZ), samples.shape[1]))
    return np.concatenate([samples[:at], as_wristband(samples[at] + tremor, RATE_HZ), samples[at:]])


def with_dropout(samples: np.ndarray, segment: Segment) -> np.ndarray | None:
    is_lost = np.abs(np.arange(len(samples)) - len(samples) / 2) < DROPOUT_S * RATE_HZ / 2
    return np.where(is_lost[:, None], np.nan, samples) if segment.duration_s > 2 * DROPOUT_S else None


def with_weak_end(samples: np.ndarray, segment: Segment) -> np.ndarray:
    last = samples[-len(samples) // (segment.repetitions or 1) :]
    return np.concatenate([samples[: -len(last)], last[0] + WEAK_SHARE * (last - last[0])])


def with_less_range(keeps_start: bool, samples: np.ndarray, segment: Segment) -> np.ndarray:
    pose = samples[0] if keeps_start else samples.mean(axis=0)
    return as_wristband(pose + WEAK_SHARE * (samples - pose), RATE_HZ)


CHANGES: dict[str, Change] = {
    f"Cut to {SHORT_COUNT} repetitions": cut_short,
    **{f"{tempo:g} times the tempo": partial(at_tempo, tempo) for tempo in TEMPOS},
    f"A pause of {PAUSE_S} s": with_pause,
    f"A dropout of {DROPOUT_S} s": with_dropout,
    "A weak last repetition": with_weak_end,
    "Half the range, around the mean": partial(with_less_range, False),
    "Half the range, from the first pose": partial(with_less_range, True),
}


def altered(entry: Entry, change: Change) -> tuple[Entry, set[SetName]]:
    """Also gives the sets that were changed."""
    samples, done = entry.recording.read_samples(), 0
    parts, segments, changed = [], [], set()
    for place, segment in enumerate(entry.segments):
        start, stop = round(segment.onset_s * RATE_HZ), round(segment.end_s * RATE_HZ)
        if (own := change(samples[start:stop], segment)) is None:
            own = samples[start:stop]
        else:
            changed.add((entry.name, place))
            segment = replace(segment, repetitions=SHORT_COUNT) if change is cut_short else segment
        parts.append(samples[done:start])
        segments.append(replace(segment, onset_s=sum(map(len, parts)) / RATE_HZ, duration_s=len(own) / RATE_HZ))
        parts.append(own)
        done = stop
    recording = array_recording(np.concatenate([*parts, samples[done:]]), RATE_HZ, CHANNELS, entry.name)
    return Entry(recording, entry.subject, tuple(segments)), changed


def hits(entries: Sequence[Entry], decoded: Mapping[str, Sequence[Segment]]) -> dict[SetName, int]:
    """Each with the error of its count."""
    return {
        (entry.name, i): abs((entry.segments[i].repetitions or 0) - (decoded[entry.name][j].repetitions or 0))
        for entry in entries
        for i, j in match_events(entry.segments, decoded[entry.name])
    }


def found_after(change: Change, model: Model, entries: Sequence[Entry], jobs: int = 1) -> tuple[int, int]:
    """How many of the changed sets are hits, and how many there are."""
    own, changed = zip(*(altered(entry, change) for entry in entries), strict=True)
    names = set().union(*changed)
    return len(names & set(hits(own, decode_entries(model, own, jobs)))), len(names)
