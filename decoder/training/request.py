"""What the user asked of training: a preset, config files, and flags."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from actdec.base.errors import ActdecError
from actdec.base.options import choice, option, parse_values
from actdec.decoder.model.settings import Settings, merge_layers, plain_values


@dataclass(frozen=True)
class PresetOption:
    preset: str = option(
        "auto",
        choice("auto", "gmm", "paper"),
        "NAME",
        "auto (the default) derives every setting from the training data; gmm does so too, and uses no network; paper "
        "is 10 ms windows with 2 ms overlap, mean and RMS, LDA to 13, 6 left-right states and 7 Gaussians. Flags "
        "override a preset",
    )


@dataclass(frozen=True)
class TrainingOptions(Settings, PresetOption):
    """Every key that a config may hold."""


@dataclass(frozen=True)
class Request:
    preset: str = "auto"
    given: dict[str, Any] = field(default_factory=dict)  # parsed values that override the preset
    trials: bool = False  # each labelled segment is a pre-cut trial, and there is no background

    @property
    def seed(self) -> int:
        return self.given.get("seed", Settings.seed)

    @property
    def is_derived(self) -> bool:
        """Whether the settings come from the data."""
        return self.preset != "paper"

    @property
    def wants_network(self) -> bool:
        return self.given.get("emissions", "hybrid" if self.preset == "auto" else "gmm") == "hybrid"

    @property
    def needs_no_tuning(self) -> bool:
        """Whether nothing is left that models of half the subjects would have to settle."""
        is_settled = self.trials or {"score_scale", "entry_penalty"} <= set(self.given)
        return is_settled and self.given.get("confidence") == "none"


def make_request(configs: Iterable[Path], flags: Mapping[str, Any], *, trials: bool = False) -> Request:
    given = merge_layers(*map(_read_config, configs), parse_values(TrainingOptions, flags))
    return Request(given.pop("preset", "auto"), given, trials)


def config_text(settings: Settings) -> str:
    """TOML that `--config` reads back."""
    return _toml(settings.plain())


def request_text(request: Request) -> str:
    return _toml({"preset": request.preset} | plain_values(request.given))


def _toml(plain: Mapping[str, Any]) -> str:
    values = {name.replace("_", "-"): value for name, value in plain.items() if value not in (None, ())}
    return "".join(f"{name} = {json.dumps(value, ensure_ascii=False)}\n" for name, value in values.items())


def _read_config(path: Path) -> dict[str, Any]:
    import tomllib

    from actdec.frontend.readers.text.encodings import read_text

    try:
        values = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise ActdecError(
            f"{path}: not a TOML file: {error}. Write one `key = value` a line, with decimal points, "
            "and text in plain quotes."
        ) from None
    return parse_values(TrainingOptions, values, str(path))
