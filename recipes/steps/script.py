"""Let a recipe's Python script report bad input as the actdec command does."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.cli.console import error_text
from actdec.cli.main import EXIT_INTERRUPTED


@contextmanager
def plain_messages() -> Iterator[None]:
    name = Path(sys.argv[0]).name
    logging.basicConfig(format=f"{name}: warning: %(message)s", level=logging.WARNING)
    try:
        yield
    except (ActdecError, OSError) as error:
        sys.exit(f"{name}: error: {error_text(error)}")
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
