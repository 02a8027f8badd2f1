"""join_results.py OUT DIR...: the output of several runs of `actdec decode` as that of one."""

import sys
from pathlib import Path

from actdec.toolkit.corpus import read_rejected, read_results, write_results
from actdec.toolkit.script import plain_messages

if __name__ == "__main__":
    out, *folders = map(Path, sys.argv[1:])
    with plain_messages():
        decoded, rejected = (
            {name: segments for folder in folders for name, segments in read(folder).items()}
            for read in (read_results, read_rejected)
        )
        write_results(out, decoded, rejected)
