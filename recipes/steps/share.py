"""share.py DATA COUNT N...: prints the subjects of these of COUNT folds, as the seed 0 deals them."""

import sys
from pathlib import Path

from steps.left_out import share_of

from actdec.toolkit.corpus import read_data_dir
from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    with plain_messages():
        subjects = {entry.subject for entry in read_data_dir(Path(sys.argv[1]))}
        count, *numbers = map(int, sys.argv[2:])
        print(",".join(subject for number in numbers for subject in share_of(subjects, number, count)))
