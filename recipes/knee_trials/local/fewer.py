"""fewer.py OUT DATA COUNT: a data directory with at most COUNT trials of each activity, drawn at random."""

import sys
from collections import Counter

import numpy as np

from actdec.toolkit.corpus import read_data_dir, write_data_dir
from actdec.toolkit.script import plain_messages


def write_fewer(out: str, data: str, count: int) -> None:
    """The same draw serves every count, so a smaller corpus is a part of each larger one."""
    entries, seen, kept = read_data_dir(data), Counter[str](), []
    for index in np.random.default_rng(0).permutation(len(entries)):
        label = entries[index].segments[0].label
        seen[label] += 1
        if seen[label] <= count:
            kept.append(entries[index])
    write_data_dir(kept, out)


if __name__ == "__main__":
    with plain_messages():
        write_fewer(sys.argv[1], sys.argv[2], int(sys.argv[3]))
