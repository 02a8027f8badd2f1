"""The frontend's options."""

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from actdec.base.errors import ActdecError
from actdec.base.names import matching
from actdec.base.options import FlagText, Parser, choice, integer, listed, number, option
from actdec.frontend.placements import AS_TRAINED, split_placement

MEASURES = ("mean", "rms", "logstd", "logdiff")  # taken on each window of each channel
DELTA = "delta"  # the slope, from frame to frame, of the measures
LONGEST_WINDOW_MS, MOST_SPAN = 60_000.0, 1000


def _feature_list(value: Any) -> tuple[str, ...]:
    """The names that hold for all channels, and then words such as `emg*=rms,logstd`."""
    common: list[str] = []
    exceptions = []
    for item in value if isinstance(value, list | tuple) else [value]:
        plain, *own = (each.strip() for each in re.split(r"(?:^|,)(?=[^,=]*=)", str(item)))
        if plain or not own:
            common = [*([] if isinstance(item, FlagText) else common), *listed(choice(*MEASURES, DELTA))(plain)]
        for patterns, _, names in (each.partition("=") for each in own):
            exceptions.append(f"{patterns.strip()}={','.join(listed(choice(*MEASURES))(names))}")
    if not set(common) - {DELTA} and (common or not exceptions):
        raise ValueError(f"name at least one of {', '.join(MEASURES)}.")
    return (*(name for name in (*MEASURES, DELTA) if name in common), *exceptions)


def features_over(upper: tuple[str, ...], lower: tuple[str, ...]) -> tuple[str, ...]:
    """Exceptions alone leave the other channels as they were."""
    return (*lower, *upper) if all("=" in word for word in upper) else upper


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
        "[CHANNELS=]LIST",
        "per channel and window: mean, rms, logstd (log deviation), logdiff (log mean absolute difference), "
        "delta (the slope of the others). Some channels may have their own, as in emg*=rms",
        repeatable=True,
    )
    context: int = option(
        0, integer(0, 32), "N", "for LDA and the mixtures, stack N frames on either side of each frame"
    )
    context_step: int = option(1, integer(1, 1000), "N", "spacing of the stacked frames")
    span: int = option(
        0, integer(0, MOST_SPAN), "N", "for LDA and the mixtures, also sum up the N frames on either side of each frame"
    )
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
        """Those that any channel has. A frame has room for all of them."""
        named = {name for word in self.features for name in word.rpartition("=")[2].split(",")}
        return tuple(name for name in MEASURES if name in named)

    def is_measured(self, channels: Sequence[str]) -> list[bool]:
        """For each dimension of a frame. The others are held at zero."""
        of_channel = dict.fromkeys(channels, self.features)
        for patterns, _, names in (word.partition("=") for word in self.features if "=" in word):
            of_channel |= dict.fromkeys(matching(patterns.split("+"), channels, "--features"), tuple(names.split(",")))
        return [name in of_channel[channel] for name in self.measures for channel in channels]
