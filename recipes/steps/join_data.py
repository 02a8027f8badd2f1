"""join_data.py OUT DATA...: several data directories as one."""

import sys

from steps.script import plain_messages

from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir

if __name__ == "__main__":
    out, *folders = sys.argv[1:]
    with plain_messages():
        write_data_dir([entry for folder in folders for entry in read_data_dir(folder)], out)
