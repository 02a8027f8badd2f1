"""Takes wild values out of the training data. One of them would set the scale of its channel, and flatten the rest."""

import logging
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace

import numpy as np

from actdec.base.errors import ActdecError
from actdec.decoder.corpus.records import BACKGROUND, Entry
from actdec.decoder.training.data.excerpts import Excerpt
from actdec.frontend.pipeline import RawFrontend
from actdec.frontend.readers.signals import place_of_largest

log = logging.getLogger(__name__)

_WILD_RANGES = 20.0  # beyond the range that holds 98% of the exercises' frames, so many times its width
_SAMPLE_FRAMES = 200_000  # ample for the outer percentiles


def without_wild_values(frontend: RawFrontend, excerpts: list[Excerpt], entries: Sequence[Entry]) -> list[Excerpt]:
    """The frame before each wild one takes its place."""
    parts = [each.piece.raw[e.start : e.stop] for each in excerpts for e in each.events if e.label != BACKGROUND]
    parts = parts or [each.piece.raw for each in excerpts]
    step = 1 + sum(map(len, parts)) // _SAMPLE_FRAMES
    sample = np.concatenate([part[::step] for part in parts])
    low, middle, high = np.nanpercentile(np.where(np.isnan(sample).all(axis=0), 0, sample), [1, 50, 99], axis=0)
    # A channel's measures are all in its units, and share the widest of their ranges.
    widths = np.tile((high - low).reshape(-1, len(frontend.channels)).max(axis=0), len(frontend.settings.measures))
    limits, tamed, by_name = np.where(widths > 0, _WILD_RANGES * widths, np.inf), [], {e.name: e for e in entries}
    for excerpt in excerpts:
        raw = excerpt.piece.raw
        if (is_wild := np.abs(raw - middle) > limits).any():
            frame, column = np.argwhere(is_wild)[0]
            _warn(frontend, by_name[excerpt.trial[0]], excerpt.onset_s + frame * frontend.framing.hop_s, column)
            last_tame = np.maximum.accumulate(np.where(is_wild, -1, np.arange(len(raw))[:, None]))
            raw = np.where(last_tame < 0, middle, np.take_along_axis(raw, last_tame, axis=0)).astype(np.float32)
        tamed.append(excerpt if raw is excerpt.piece.raw else replace(excerpt, piece=excerpt.piece._replace(raw=raw)))
    return tamed


def _warn(frontend: RawFrontend, entry: Entry, time_s: float, column: int) -> None:
    channel, place = frontend.channels[column % len(frontend.channels)], entry.recording.origin
    with suppress(ActdecError, ValueError):
        place = place_of_largest(entry.recording, channel)
    log.warning(
        f"{place}: channel {channel!r} has a value far outside its range, at about {time_s:.1f} s. Such values are "
        "left out of training; if there are many, check the file's units.",
        extra={"topic": "wild value", "recording": entry.name},
    )
