"""results.py OUT DATA --section FILE... --command WORD...: RESULTS.md."""

import argparse
from pathlib import Path

from steps.results import provenance

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.script import atomic_write, plain_messages

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("data", type=Path)
    parser.add_argument("--section", type=Path, action="append", required=True)
    parser.add_argument("--command", nargs=argparse.REMAINDER, required=True)
    arguments = parser.parse_args()
    with plain_messages():
        about, *findings = (
            path.read_text("utf-8").strip() for path in [Path(__file__).with_name("about.md"), *arguments.section]
        )
        parts = [about, "## Results", provenance(arguments.command, read_data_dir(arguments.data)), *findings]
        with atomic_write(arguments.out) as file:
            file.write("\n\n".join(parts) + "\n")
        print("", *findings, f"Wrote {arguments.out}", sep="\n\n")
