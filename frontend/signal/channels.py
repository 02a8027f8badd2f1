"""Bringing a recording to the channels and the rate that a model expects."""

import logging
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from actdec.base.errors import ActdecError
from actdec.base.names import are_default, folded
from actdec.frontend.recording import Block, Recording
from actdec.frontend.timing.resample import resample

logger = logging.getLogger(__name__)


def match_channels(found: Sequence[str], wanted: Sequence[str], origin: str) -> list[int]:
    """For each wanted channel, its index in `found`. `origin` names the recording in messages."""
    index_of = {folded(name): index for index, name in enumerate(found)}
    missing = [name for name in wanted if folded(name) not in index_of]
    # A default name is only a position, and says nothing once the number of columns differs.
    unnamed = are_default(found) or are_default(wanted)
    if not missing and not (unnamed and len(found) != len(wanted)):
        return [index_of[folded(name)] for name in wanted]
    if unnamed and len(found) == len(wanted):
        order = ", ".join(found if are_default(wanted) else wanted)
        logger.warning(f"Channels without names are matched by position: {order}. If that is wrong, use --names.")
        return list(range(len(found)))
    cause = f"has no channel {', '.join(missing)}" if missing else f"has {len(found)} channels, not {len(wanted)}"
    raise ActdecError(
        f"{origin}: {cause}. Wanted: {', '.join(wanted)}. Found: {', '.join(found)}. "
        "Name the file's columns with --names, or pick them with --channels; if each sensor has its own file, "
        "use --fuse."
    )


def channel_picker(source: Recording, channels: Sequence[str]) -> Callable[[Block], Block]:
    """Gives a block of the source with exactly these channels, in this order."""
    indices = match_channels(source.channels, channels, source.origin)
    return (lambda block: block) if indices == list(range(len(source.channels))) else partial(_picked, indices)


def conform(recording: Recording, channels: Sequence[str], rate_hz: float) -> Recording:
    """The recording with exactly these channels, in this order, at this rate."""
    indices = match_channels(recording.channels, channels, recording.origin)
    if indices != list(range(len(recording.channels))):
        recording = replace(recording, blocks=partial(picked_blocks, recording.blocks, indices))
    if recording.channels != tuple(channels):
        recording = replace(recording, channels=tuple(channels))
    return resample(recording, rate_hz)


def picked_blocks(blocks: Callable[[], Iterator[Block]], indices: list[int]) -> Iterator[Block]:
    return map(partial(_picked, indices), blocks())


def _picked(indices: list[int], block: Block) -> Block:
    return replace(block, samples=block.samples.take(indices, axis=1))
