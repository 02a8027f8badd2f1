"""Options are declared once, as dataclass fields, and from there become flags, TOML keys and rows in the docs."""

import math
from collections.abc import Callable, Mapping
from dataclasses import Field, dataclass, field, fields
from typing import Any

from actdec.base.errors import ActdecError, did_you_mean

# Takes a flag's text, a TOML value or an already parsed value; raises ValueError with what it expected.
Parser = Callable[[Any], Any]


class FlagText(str):
    """One use of a repeatable flag, where that differs from one item of a list."""


@dataclass(frozen=True)
class Option:
    help: str
    parse: Parser
    metavar: str
    repeatable: bool  # the parser then also takes a list, of every use of the flag


def option(default: Any, parse: Parser, metavar: str, help: str, *, repeatable: bool = False) -> Any:
    return field(default=default, metadata={"option": Option(help, parse, metavar, repeatable)})


def declared(options_class: Any) -> dict[str, tuple[Field[Any], Option]]:
    return {each.name: (each, each.metadata["option"]) for each in fields(options_class) if each.metadata}


def flag_of(name: str) -> str:
    return "--" + name.replace("_", "-")


def parse_values(options_class: Any, values: Mapping[str, Any], source: str = "") -> dict[str, Any]:
    """Check and convert `values`, keyed by option name with dashes or underscores. None means "not given"."""
    known = declared(options_class)
    prefix = f"{source}: " if source else ""
    parsed = {}
    for key, value in values.items():
        name = key.lower().replace("-", "_")
        if name not in known:
            raise ActdecError(f"{prefix}there is no option {key!r}. {did_you_mean(name, known)}")
        if value is not None:
            try:
                parsed[name] = known[name][1].parse(value)
            except ValueError as error:
                raise ActdecError(f"{prefix}{flag_of(name)}: {error}") from None
    return parsed


def number(low: float = -math.inf, high: float = math.inf, *, above: float = -math.inf) -> Parser:
    limits = [f"{word} {limit:g}" for word, limit in (("at least", low), ("above", above), ("at most", high))]
    wanted = " and ".join(limit for limit in limits if not limit.endswith("inf"))

    def parse(value: Any) -> float:
        try:
            parsed = math.nan if isinstance(value, bool) else float(value)
        except (TypeError, ValueError):
            parsed = math.nan
        if not (math.isfinite(parsed) and low <= parsed <= high and parsed > above):
            raise ValueError(f"got {value!r}; give a number{f' that is {wanted}' if wanted else ''}.")
        return parsed

    return parse


def integer(low: int, high: float = math.inf) -> Parser:
    in_range = number(low, high)

    def parse(value: Any) -> int:
        parsed = in_range(value)
        if not parsed.is_integer():
            raise ValueError(f"got {value!r}; give a whole number.")
        return int(parsed)

    return parse


def choice(*allowed: str) -> Parser:
    def parse(value: Any) -> str:
        word = str(value).strip().lower().replace("_", "-")
        if word not in allowed:
            raise ValueError(f"{value!r} is not known. {did_you_mean(word, allowed)}")
        return word

    return parse


def listed(parse_item: Parser = str) -> Parser:
    """A comma-separated list, or a TOML array."""

    def parse(value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list | tuple) else [item.strip() for item in str(value).split(",")]
        if "" in items:
            raise ValueError(f"got {value!r}; give names with a comma between each two.")
        return tuple(parse_item(item) for item in items)

    return parse
