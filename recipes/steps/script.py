"""Let a recipe's Python script report bad input as the actdec command does."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from actdec.decoder.cli.main import EXIT_INTERRUPTED
from actdec.frontend.errors import ActdecError


@contextmanager
def plain_messages() -> Iterator[None]:
    name = Path(sys.argv[0]).name
    logging.basicConfig(format=f"{name}: warning: %(message)s", level=logging.WARNING)
    try:
        yield
    except ActdecError as error:
        sys.exit(f"{name}: error: {error}")
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        sys.exit(f"{name}: error: {place}{error.strerror or error}.")
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
