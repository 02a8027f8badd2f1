"""train.py OUT [FLAG...]: train the finder on simulated movement. Of the training flags, it takes two."""

import argparse
from pathlib import Path

from actdec.toolkit.script import plain_messages
from actdec.toolkit.systems import write_finder

if __name__ == "__main__":
    parser = argparse.ArgumentParser(allow_abbrev=False)
    parser.add_argument("out", type=Path)
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--examples", type=int)
    arguments, _ = parser.parse_known_args()
    with plain_messages():
        write_finder(arguments.out, arguments.examples, arguments.seed)
