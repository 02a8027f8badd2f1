"""Several sensors' recordings as one, on one clock."""

import logging
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.names import are_default, default_names, repeated
from actdec.frontend.recording import MOMENT_S, Block, Recording, StatedUnit, block_length, to_samples
from actdec.frontend.timing.resample import resample, same_rate

logger = logging.getLogger(__name__)

_LONGEST_DELAY_S = 86400.0  # sensors that start a day apart have a wrong clock, or are not one recording
_LONGEST_UNDATED_DELAY_S = 300.0  # further apart, they are more likely the uptimes of different devices
_SENSOR_KIND = re.compile(r"acc|gyr|mag|emg|gravity|orientation|euler|quat|baro|gonio")
_SENSOR_VARIANT = re.compile(r"total|linear|user(?=[\W_]?acc)|uncal")
_MOST_ARRIVAL_DELAY_S = 5.0


def fuse(recordings: Sequence[Recording], name: str, *, on_one_clock: bool = False) -> Recording:
    """All channels at the highest rate, from the earliest start to the latest end.

    A sensor's channels are NaN while it is absent; time in which all are absent is a gap.
    """
    if len(recordings) == 1:
        return replace(recordings[0], name=name)
    rate_hz = max(recording.rate_hz for recording in recordings)
    stamps_s = _shared_stamps_s(recordings, np.inf if on_one_clock else _LONGEST_UNDATED_DELAY_S)
    start_time, delays_s = _common_start(recordings, stamps_s)
    if max(delays_s) > _LONGEST_DELAY_S:
        raise ActdecError(
            f"{', '.join(recording.origin for recording in recordings)}: "
            f"their clocks start {max(delays_s) / 3600:.0f} h apart. "
            "If they are one recording, give all the same --start-time."
        )
    blocks = FusedBlocks(
        tuple(recordings), tuple(to_samples(delay_s, rate_hz) for delay_s in delays_s), rate_hz, start_time
    )
    counts = [resample(recording, rate_hz).sample_count for recording in recordings]
    ends = [delay + count for delay, count in zip(blocks.delays, counts, strict=True) if count is not None]
    assumptions = [assumption for recording in recordings for assumption in recording.assumptions]
    first_stamp_s = None
    if start_time is None and stamps_s:
        first_stamp_s = min(stamps_s)
        if not on_one_clock:
            assumptions.append(
                "The sensors' clocks have no date, but start close together, and are taken to be one clock."
            )
    elif start_time is None:
        assumptions.append("The sensors start together, because their files share no clock.")
    return Recording(
        name=name,
        channels=_fused_names(recordings),
        rate_hz=rate_hz,
        blocks=blocks,
        sample_count=max(ends) if len(ends) == len(recordings) else None,
        start_time=start_time,
        paths=tuple(path for recording in recordings for path in recording.paths),
        assumptions=tuple(dict.fromkeys(assumptions)),
        zone=next((recording.zone for recording in recordings if recording.zone), None),
        first_stamp_s=first_stamp_s,
        units=tuple(unit for each in recordings for unit in each.units or [StatedUnit()] * len(each.channels)),
        is_interpolated=any(each.is_interpolated or not same_rate(each.rate_hz, rate_hz) for each in recordings),
    )


@dataclass(frozen=True)
class FusedBlocks:
    parts: tuple[Recording, ...]
    delays: tuple[int, ...]  # of each part's start, in samples at `rate_hz`
    rate_hz: float
    start_time: datetime | None

    def __call__(self) -> Iterator[Block]:
        sensors = [
            _Sensor(resample(part, self.rate_hz), delay) for part, delay in zip(self.parts, self.delays, strict=True)
        ]
        length = block_length(sum(len(part.channels) for part in self.parts))
        while waiting := [sensor for sensor in sensors if len(sensor.rows)]:
            start = min(sensor.start for sensor in waiting)
            # Up to the next point where a sensor begins or runs out of rows.
            stop = min(sensor.start + (len(sensor.rows) if sensor.start == start else 0) for sensor in waiting)
            origin = next(sensor.clock_origin for sensor in waiting if sensor.start == start) or self.start_time
            samples = np.hstack([sensor.take(start, min(stop - start, length)) for sensor in sensors])
            yield Block(start, samples, self.start_time and origin and origin + timedelta(seconds=start / self.rate_hz))
        for part, sensor in zip(self.parts, sensors, strict=True):
            if (absent_s := sensor.absent_count / self.rate_hz) > MOMENT_S:
                logger.warning(
                    f"{part.origin}: has no samples for {absent_s:.1f} s in which other sensors have. "
                    "Check that the files belong together, and their rates.",
                    extra={"topic": "absent sensor", "recording": part.origin},
                )


def part_of(recording: Recording, index: int) -> tuple[Recording, float]:
    """One of the sensors that were fused, and how many seconds into the whole it begins."""
    if isinstance(blocks := recording.blocks, FusedBlocks) and len(recording.paths) > 1:
        return blocks.parts[index], blocks.delays[index] / blocks.rate_hz
    return recording, 0.0


class _Sensor:
    """One sensor's unread rows, and where the first lies on the common clock."""

    def __init__(self, recording: Recording, delay: int) -> None:
        self._blocks = (block for block in recording.blocks() if len(block.samples))
        self._delay, self._rate_hz = delay, recording.rate_hz
        self.clock_origin: datetime | None = None  # changes where the sensor's clock is set
        self.start = 0
        self.rows = np.empty((0, len(recording.channels)), np.float32)
        self.absent_count = 0
        self._refill()

    def take(self, start: int, count: int) -> np.ndarray:
        if self.start != start or not len(self.rows):
            self.absent_count += count
            return np.full((count, self.rows.shape[1]), np.nan, np.float32)
        taken, self.rows, self.start = self.rows[:count], self.rows[count:], start + count
        self._refill()
        return taken

    def _refill(self) -> None:
        if not len(self.rows) and (block := next(self._blocks, None)):
            self.start, self.rows = block.start_sample + self._delay, block.samples
            self.clock_origin = block.clock and block.clock - timedelta(seconds=self.start / self._rate_hz)


def _common_start(recordings: Sequence[Recording], stamps_s: list[float]) -> tuple[datetime | None, list[float]]:
    """The earliest start, and how many seconds after it each recording starts."""
    starts = [recording.start_time for recording in recordings if recording.start_time]
    if len(starts) < len(recordings):
        if stamps_s:
            return None, [stamp_s - min(stamps_s) for stamp_s in stamps_s]
        if sum(bool(recording.start_time or recording.first_stamp_s) for recording in recordings) > 1:
            logger.warning(
                f"{', '.join(recording.origin for recording in recordings)}: their clocks cannot be compared, so the "
                "sensors are taken to start together. If they do not, give each its --start-time.",
                extra={"topic": "clocks apart", "recording": recordings[0].origin},
            )
        return None, [0.0] * len(recordings)
    if len({start.tzinfo is None for start in starts}) > 1:
        raise ActdecError(
            f"{', '.join(recording.origin for recording in recordings)}: only some of these clocks have a time zone, "
            "so they cannot be aligned. Export all with one, or all without."
        )
    delays_s = [(start - min(starts)).total_seconds() for start in starts]
    # A device's own running clock is finer than the dates at which a phone got its samples.
    if (
        stamps_s
        and min(stamps_s) > _LONGEST_UNDATED_DELAY_S
        and np.ptp(np.subtract(stamps_s, delays_s)) < _MOST_ARRIVAL_DELAY_S
    ):
        return starts[int(np.argmin(stamps_s))], [stamp_s - min(stamps_s) for stamp_s in stamps_s]
    return min(starts), delays_s


def _shared_stamps_s(recordings: Sequence[Recording], longest_delay_s: float) -> list[float]:
    """Each one's first stamp, if those seem to come from one clock without a date."""
    stamps_s = [recording.first_stamp_s for recording in recordings if recording.first_stamp_s is not None]
    return stamps_s if len(stamps_s) == len(recordings) and np.ptp(stamps_s) < longest_delay_s else []


def _fused_names(recordings: Sequence[Recording]) -> tuple[str, ...]:
    """Names that clash are told apart by the kind of sensor in the file's name or, failing that, by its place."""
    names = [name for recording in recordings for name in recording.channels]
    if are_default(names):
        return default_names(len(names))
    clashing = set(repeated(names))
    for is_exact in (False, True):
        kinds = [_kind_in(recording.name, is_exact=is_exact) for recording in recordings]
        needed = [kind for kind, each in zip(kinds, recordings, strict=True) if clashing & set(each.channels)]
        if all(needed) and not repeated(needed):
            return _prefixed(recordings, kinds)
    return _prefixed(recordings)


def names_by_place(recording: Recording) -> tuple[str, ...]:
    """Of fused files: what a model calls their channels if the names of its training files told no kinds."""
    parts = recording.blocks.parts if isinstance(recording.blocks, FusedBlocks) else ()
    return _prefixed(parts) if parts else ()


def _kind_in(file_name: str, *, is_exact: bool) -> str:
    """A phone has several accelerometers, such as TotalAcceleration and AccelerometerUncalibrated."""
    if not (kinds := _SENSOR_KIND.findall(file_name.lower())):
        return ""
    return "_".join([*(_SENSOR_VARIANT.findall(file_name.lower()) if is_exact else ()), kinds[-1]])


def _prefixed(recordings: Sequence[Recording], prefixes: Sequence[str] = ()) -> tuple[str, ...]:
    clashing = set(repeated([name for recording in recordings for name in recording.channels]))
    return tuple(
        f"{prefixes[number] if prefixes else f's{number + 1}'}.{name}" if name in clashing else name
        for number, recording in enumerate(recordings)
        for name in recording.channels
    )
