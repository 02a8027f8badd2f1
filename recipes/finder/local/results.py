"""results.py OUT SECTION... --command WORD...: RESULTS.md."""

import sys
from pathlib import Path

from steps.results import write_page

from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    separator = sys.argv.index("--command")
    out, *sections = map(Path, sys.argv[1:separator])
    with plain_messages():
        findings = [path.read_text("utf-8").strip() for path in sections]
        write_page(out, Path(__file__).with_name("about.md"), sys.argv[separator + 1 :], findings)
