"""join_data.py OUT DATA...: several data directories as one."""

import sys

from actdec.toolkit.corpus import read_data_dir, write_data_dir
from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    out, *folders = sys.argv[1:]
    with plain_messages():
        write_data_dir([entry for folder in folders for entry in read_data_dir(folder)], out)
