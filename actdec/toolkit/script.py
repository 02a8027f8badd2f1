"""Messages, files and cores, for a script that behaves as the commands do."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from actdec.base.atomic import atomic_write
from actdec.base.errors import ActdecError
from actdec.base.parallel import usable_cores
from actdec.cli.console import OncePerFinding, error_text
from actdec.cli.main import EXIT_INTERRUPTED

__all__ = ["ActdecError", "atomic_write", "plain_messages", "usable_cores"]


@contextmanager
def plain_messages() -> Iterator[None]:
    """Inside, each warning is given once, and bad input ends the script with one message and no traceback."""
    name = Path(sys.argv[0]).name
    handler = OncePerFinding(name, finding_of=logging.LogRecord.getMessage)  # a script's own figures may matter
    logging.basicConfig(format="%(message)s", level=logging.WARNING, handlers=[handler])
    try:
        yield
    except (ActdecError, OSError) as error:
        sys.exit(f"{name}: error: {error_text(error)}")
    except KeyboardInterrupt:
        sys.exit(EXIT_INTERRUPTED)
    finally:
        logging.getLogger().removeHandler(handler)
        handler.show_counted()
