"""The frontend's options."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from actdec.base.errors import ActdecError
from actdec.base.options import Parser, choice, integer, listed, number, option
from actdec.frontend.placements import AS_TRAINED, split_placement

MEASURES = ("mean", "rms", "logstd", "logdiff")  # taken on each window of each channel
DELTA = "delta"  # the slope, from frame to frame, of the measures
LONGEST_WINDOW_MS = 60_000.0


def _feature_list(value: Any) -> tuple[str, ...]:
    chosen = listed(choice(*MEASURES, DELTA))(value)
    if not set(chosen) - {DELTA}:
        raise ValueError(f"name at least one of {', '.join(MEASURES)}.")
    return tuple(name for name in (*MEASURES, DELTA) if name in chosen)


def split_filter(spec: str) -> tuple[list[str], str, float]:
    """`emg*=highpass:20` -> the patterns of its channels, its kind and its value."""
    patterns, _, rest = spec.rpartition("=")
    kind, _, text = rest.partition(":")
    kind = choice("median", "highpass", "notch", "lowpass")(kind)
    value = integer(3, 1001)(text) if kind == "median" else number(0.01)(text)
    if kind == "median" and value % 2 == 0:
        raise ValueError(f"got {spec!r}; give a median an odd number of samples.")
    return (patterns or "*").split("+"), kind, value


def split_derivation(spec: str) -> tuple[str, list[str]]:
    kind, _, patterns = spec.partition("=")
    return choice("angle", "thermal", "quaternion", "quaternion-deg")(kind), patterns.split("+")


def _specs(check: Callable[[str], object]) -> Parser:
    def parse(value: Any) -> tuple[str, ...]:
        specs = tuple(map(str, value)) if isinstance(value, list | tuple) else (str(value),)
        for spec in specs:
            check(spec)
        return specs

    return parse


@dataclass(frozen=True)
class Conditioning:
    filter: tuple[str, ...] = option(
        (),
        _specs(split_filter),
        "[CHANNELS=]KIND:X",
        "median:SAMPLES, highpass:HZ (Butterworth), notch:HZ or lowpass:HZ (Hamming FIR), as in emg*=highpass:20",
        repeatable=True,
    )
    derive: tuple[str, ...] = option(
        (),
        _specs(split_derivation),
        "KIND=CHANNELS",
        "add channels: angle=hip*+knee*+ankle* (markers), thermal=t* (a 4x4 grid), or quaternion=acc*+gyro*[+mag*] "
        "(quaternion-deg for a gyroscope in degrees)",
        repeatable=True,
    )
    use: tuple[str, ...] = option((), listed(), "A,B*,...", "keep only these channels, derived ones included")


@dataclass(frozen=True)
class PlacementSettings:
    placement: tuple[str, ...] = option(
        (AS_TRAINED,),
        _specs(split_placement),
        "[SENSOR=]HOW",
        "how a sensor with three axes is worn: auto (found from the exercises, as in the preset auto) or as-trained; "
        "in decoding also upside-down, other-limb, inside-of-the-limb, or the file's axes for the model's x, y and z, "
        "as in --placement=-y,x,z",
        repeatable=True,
    )


@dataclass(frozen=True)
class FrontendSettings(PlacementSettings, Conditioning):
    window_ms: float = option(
        10.0,
        number(above=0, high=LONGEST_WINDOW_MS),
        "MS",
        "length of the rectangular window; it is rounded to whole samples",
    )
    overlap_ms: float = option(2.0, number(0), "MS", "overlap of one window with the next")
    features: tuple[str, ...] = option(
        ("mean", "rms"),
        _feature_list,
        "LIST",
        "per channel and window: mean, rms, logstd (log deviation), logdiff (log mean absolute difference), "
        "delta (the slope of the others)",
    )
    context: int = option(
        0, integer(0, 32), "N", "for LDA and the mixtures, stack N frames on either side of each frame"
    )
    context_step: int = option(1, integer(1, 1000), "N", "spacing of the stacked frames")
    surround: int = option(0, integer(0, 16), "N", "another way to give --reach-s: N spans of --surround-step frames")
    surround_step: int = option(25, integer(2, 1000), "N", "frames in each such span")
    dropout_s: float = option(
        0.0, number(0, 60), "S", "decode through a gap of up to this length, so that a set survives it; auto gives 5"
    )
    normalize: str = option(
        "subject",
        choice("train", "subject", "trial"),
        "HOW",
        "whose mean and deviation scale the features: train (the training set's), subject (each subject's, while "
        "moving) or trial (each recording's or pre-cut trial's own)",
    )

    def __post_init__(self) -> None:
        if self.overlap_ms >= self.window_ms:
            raise ActdecError(
                f"an overlap of {self.overlap_ms:g} ms does not fit in a window of {self.window_ms:g} ms. "
                "Lower --overlap-ms or raise --window-ms."
            )

    @property
    def measures(self) -> tuple[str, ...]:
        return tuple(name for name in self.features if name != DELTA)
