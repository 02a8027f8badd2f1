"""fewer.py OUT DATA COUNT: a data directory with at most COUNT trials of each activity, drawn at random."""

import sys

from steps.few_trials import at_most

from actdec.toolkit.corpus import read_data_dir, write_data_dir
from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    with plain_messages():
        write_data_dir(at_most(read_data_dir(sys.argv[2]), int(sys.argv[3])), sys.argv[1])
