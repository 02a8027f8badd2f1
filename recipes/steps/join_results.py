"""join_results.py OUT DIR...: the output of several runs of `actdec decode` as that of one."""

import sys
from pathlib import Path

from actdec.toolkit.corpus import grouped, read_other, read_rejected, read_results, write_results
from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    out, *folders = map(Path, sys.argv[1:])
    with plain_messages():
        decoded = {name: segments for folder in folders for name, segments in read_results(folder).items()}
        write_results(out, decoded, grouped(*map(read_rejected, folders), *map(read_other, folders)))
