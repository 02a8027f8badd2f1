"""Messages, files and cores, for a script that behaves as the commands do."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError
from actdec.base.parallel import usable_cores
from actdec.cli.console import error_text
from actdec.cli.main import EXIT_INTERRUPTED

__all__ = ["ActdecError", "atomic_write", "plain_messages", "usable_cores"]


class _FirstTime(logging.Filter):
    """A script reads the same recording for each fold and setting."""

    def __init__(self) -> None:
        super().__init__()
        self._said: set[str] = set()

    def filter(self, record: logging.LogRecord) -> bool:
        is_new = record.getMessage() not in self._said
        self._said.add(record.getMessage())
        return is_new


@contextmanager
def plain_messages() -> Iterator[None]:
    """Inside, each warning is given once, and bad input ends the script with one message and no traceback."""
    name = Path(sys.argv[0]).name
    handler = logging.StreamHandler()
    handler.addFilter(_FirstTime())
    logging.basicConfig(format=f"{name}: warning: %(message)s", level=logging.WARNING, handlers=[handler])
    try:
        yield
    except (ActdecError, OSError) as error:
        sys.exit(f"{name}: error: {error_text(error)}")
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
