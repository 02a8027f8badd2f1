"""Filters, derived channels and the choice of channels, in that order, on a stream of blocks."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from actdec.base.errors import ActdecError
from actdec.base.names import matching
from actdec.base.stages import Stage, pull
from actdec.frontend.recording import Block, Recording
from actdec.frontend.settings import Conditioning, split_derivation, split_filter
from actdec.frontend.signal.channels import conform
from actdec.frontend.signal.derived import THERMAL_NAMES, Mahony, joint_angle_deg, thermal_means
from actdec.frontend.signal.filters import Filter, make_filter
from actdec.frontend.timing.resample import Resampler, same_rate

# For each kind: the ends of its channels' names, and the numbers of channels that its groups may have.
_DERIVED: dict[str, tuple[tuple[str, ...], list[tuple[int, ...]]]] = {
    "angle": (("",), [(3, 3, 3)]),
    "thermal": (tuple(f".{name}" for name in THERMAL_NAMES), [(16,)]),
    "quaternion": ((".w", ".x", ".y", ".z"), [(3, 3), (3, 3, 3)]),
}


class PlannedFilter(NamedTuple):
    kind: str
    value: float  # in Hz, or for a median in samples
    channels: tuple[str, ...]


class Derivation(NamedTuple):
    kind: str
    sources: tuple[str, ...]
    results: tuple[str, ...]


@dataclass(frozen=True)
class Plan:
    inputs: tuple[str, ...]  # all that a recording must have
    channels: tuple[str, ...]
    rate_hz: float
    filters: tuple[PlannedFilter, ...] = ()
    derivations: tuple[Derivation, ...] = ()

    @classmethod
    def of(cls, settings: Conditioning, available: Sequence[str], rate_hz: float) -> "Plan":
        """What no channel in use depends on is neither read, filtered nor derived."""
        derivations, channels = _derivations(settings.derive, available), list(available)
        for each in derivations:
            if each.kind == "thermal":  # its means replace the grid
                channels = [name for name in channels if name not in each.sources]
            channels += each.results
        if settings.use:
            channels = matching(settings.use, channels, "--use")
        derivations = [each for each in derivations if set(each.results) & set(channels)]
        needed = {*channels, *(name for each in derivations for name in each.sources)}
        return cls(
            inputs=tuple(name for name in available if name in needed),
            channels=tuple(channels),
            rate_hz=rate_hz,
            filters=tuple(_filters(settings.filter, available, needed, rate_hz)),
            derivations=tuple(derivations),
        )

    @property
    def smooths(self) -> bool:
        return any(each.kind == "lowpass" for each in self.filters)

    def stages(self, source_rate_hz: float) -> list[Stage]:
        """Blocks of the plan's inputs in, and blocks of its channels at its rate out."""
        stages, conditioner = [], Conditioner(self)
        if not same_rate(source_rate_hz, self.rate_hz):
            resampler = Resampler(source_rate_hz, self.rate_hz)
            stages.append(Stage(resampler.push, resampler.finish))
        return [*stages, Stage(conditioner.push, conditioner.finish)]

    def blocks(self, recording: Recording) -> Iterator[Block]:
        picked = conform(recording, self.inputs, recording.rate_hz)
        return pull(self.stages(recording.rate_hz), picked.blocks())


def _derivations(specs: Sequence[str], available: Sequence[str]) -> list[Derivation]:
    """`specs` are the values of --derive."""
    derivations = []
    for number, (kind, patterns) in enumerate(map(split_derivation, specs), start=1):
        groups = [matching([pattern], available, "--derive") for pattern in patterns]
        family = kind.partition("-")[0]
        endings, sizes = _DERIVED[family]
        if tuple(map(len, groups)) not in sizes:
            wanted = " or ".join("+".join(map(str, each)) for each in sizes)
            raise ActdecError(
                f"--derive {kind}: needs {wanted} channels, but got {' + '.join(map(', '.join, groups))}."
            )
        stem = f"{family}{number}" if len(specs) > 1 else family
        sources = tuple(name for group in groups for name in group)
        derivations.append(Derivation(kind, sources, tuple(stem + ending for ending in endings)))
    return derivations


def _filters(
    specs: Sequence[str], available: Sequence[str], needed: Collection[str], rate_hz: float
) -> Iterator[PlannedFilter]:
    """`specs` are the values of --filter."""
    for patterns, kind, value in map(split_filter, specs):
        if kind != "median" and value >= rate_hz / 2:
            raise ActdecError(f"--filter {kind}:{value:g}: at {rate_hz:g} Hz, give a frequency below {rate_hz / 2:g}.")
        if channels := tuple(name for name in matching(patterns, available, "--filter") if name in needed):
            yield PlannedFilter(kind, value, channels)


def _deriving(kind: str, rate_hz: float) -> Callable[[np.ndarray], np.ndarray]:
    if kind == "angle":
        return joint_angle_deg
    if kind == "thermal":
        return thermal_means
    return Mahony(rate_hz, radians_per_unit=np.pi / 180 if kind == "quaternion-deg" else 1.0)


class Conditioner:
    """Takes blocks of the plan's inputs. A gap restarts the filters."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._filters: list[Filter] = []
        self._derive: list[tuple[Callable[[np.ndarray], np.ndarray], list[int]]] = []
        self._origin: Block | None = None  # empty; has the position and the clock of the next output
        self._next_input = 0
        names = [*plan.inputs, *(name for each in plan.derivations for name in each.results)]
        self._picked = [names.index(name) for name in plan.channels]

    def push(self, block: Block) -> list[Block]:
        if not (self._plan.filters or self._plan.derivations) or not len(block.samples):
            return [block] if len(block.samples) else []
        output = self.finish() if block.start_sample != self._next_input else []
        if self._origin is None:
            self._restart()
        lag = block.start_sample - self._origin.start_sample if self._origin else 0
        self._origin = block.cut(-lag, 0, self._plan.rate_hz)
        self._next_input = block.start_sample + len(block.samples)
        return output + self._emit(block.samples, ends=False)

    def finish(self) -> list[Block]:
        output = self._emit(np.empty((0, len(self._plan.inputs)), np.float32), ends=True) if self._origin else []
        self._origin = None
        return output

    def _restart(self) -> None:
        plan, column = self._plan, self._plan.inputs.index
        self._filters = [
            make_filter(kind, value, list(map(column, names)), plan.rate_hz) for kind, value, names in plan.filters
        ]
        self._derive = [
            (_deriving(kind, plan.rate_hz), list(map(column, sources))) for kind, sources, _ in plan.derivations
        ]

    def _emit(self, samples: np.ndarray, *, ends: bool) -> list[Block]:
        assert self._origin
        for each in self._filters:
            samples = each.push(samples, ends=ends)
        if not len(samples):
            return []
        derived = (function(samples[:, columns]) for function, columns in self._derive)
        block = replace(
            self._origin, samples=np.ascontiguousarray(np.hstack([samples, *derived])[:, self._picked], np.float32)
        )
        self._origin = block.cut(len(samples), len(samples), self._plan.rate_hz)
        return [block]
