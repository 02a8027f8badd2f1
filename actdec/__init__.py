"""Turn long, unsegmented multi-sensor recordings into labelled exercises.

Start with `help(actdec.discover)`, which needs no labels, or `help(actdec.Recognizer)`. The public API is the names in
`__all__`, `actdec.selection`, `actdec.examples`, and `actdec.toolkit` for recipes. All else is private.
"""

import importlib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from actdec import _released

if TYPE_CHECKING:
    from actdec._api import Recognizer, cross_validate, load
    from actdec._classifier import TrialClassifier
    from actdec._diary import Diary, diary
    from actdec._discovery import discover
    from actdec._measures import Movements, measure
    from actdec._posteriors import Posteriors
    from actdec._scores import Scores, score
    from actdec._segments import Segments
    from actdec._stream import Stream
    from actdec.base.errors import ActdecError
    from actdec.decoder.corpus.records import Segment

__version__ = "0.1.0"
__all__ = [
    "ActdecError",
    "Diary",
    "Movements",
    "Posteriors",
    "Recognizer",
    "Scores",
    "Segment",
    "Segments",
    "Stream",
    "TrialClassifier",
    "cross_validate",
    "diary",
    "discover",
    "load",
    "measure",
    "score",
]
# Where each name is defined. The others can be had from _api.
_MODULES = {
    "TrialClassifier": "_classifier",
    "Diary": "_diary",
    "diary": "_diary",
    "discover": "_discovery",
    "Movements": "_measures",
    "measure": "_measures",
    "score": "_scores",
}

_released.keep_importable()
if not Path(__path__[0], "frontend").is_dir():  # a checkout without links, as on Windows
    __path__.append(str(Path(__path__[0]).parent))


def __getattr__(name: str) -> Any:
    """Import on first use, so that the command line starts without NumPy and numba."""
    if name in __all__:
        return getattr(importlib.import_module(f"actdec.{_MODULES.get(name, '_api')}"), name)
    raise AttributeError(f"module 'actdec' has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
