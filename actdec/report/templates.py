"""The page's template, scripts and styles, and how figures are spelt in it."""

from functools import cache
from importlib import resources
from typing import Any

import jinja2
from markupsafe import Markup

from actdec import __version__
from actdec.decoder.corpus.clock import LocalClock
from actdec.decoder.corpus.records import BACKGROUND
from actdec.decoder.scoring import markdown as tables

_STYLES = ("report.css", "people.css", "progress.css", "cards.css")
_SCRIPTS = (
    *("storage.js", "timeline.js", "people.js", "labels.js", "groups.js"),
    *("colours.js", "progress.js", "cards.js", "saving.js", "editor.js"),
)


def rendered(**values: Any) -> str:
    style, script = (Markup("\n".join(map(_source, names))) for names in (_STYLES, _SCRIPTS))
    return _environment().get_template("report.html").render(version=__version__, style=style, script=script, **values)


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.FunctionLoader(_source),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=jinja2.StrictUndefined,
    )
    environment.filters |= {"decimal": tables.decimal, "percent": tables.percent}
    environment.filters |= {"span": span_in_words, "moment": _moment, "share": _share}
    environment.globals |= {"background": BACKGROUND}
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def span_in_words(time_s: float) -> str:
    if time_s >= 5 * 86400:
        return f"{time_s / 86400:.1f} days"
    if time_s >= 90 * 60:
        return f"{time_s / 3600:.1f} h"
    return f"{time_s / 60:.1f} min" if time_s >= 90 else f"{time_s:.1f} s"


def _moment(time_s: float, clock: LocalClock | None) -> str:
    if clock:
        return f"{clock.at(time_s):%Y-%m-%d %H:%M:%S}"
    minutes, seconds = divmod(int(time_s), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"


def _share(share: float | None) -> str:
    return "unknown" if share is None else f"{share:.0%}"


def _source(name: str) -> str:
    return resources.files(__package__).joinpath("page", name).read_text("utf-8")
