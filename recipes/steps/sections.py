"""sections.py OUT ABOUT SECTION... --command WORD...: a RESULTS.md that consists of these sections."""

import sys
from pathlib import Path

from steps.results import write_page

from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    separator = sys.argv.index("--command")
    out, about, *sections = map(Path, sys.argv[1:separator])
    with plain_messages():
        write_page(out, about, sys.argv[separator + 1 :], [path.read_text("utf-8").strip() for path in sections])
