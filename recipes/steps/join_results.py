"""join_results.py OUT DIR...: the output of several runs of `actdec decode` as that of one."""

import sys
from pathlib import Path

from steps.script import plain_messages

from actdec.decoder.corpus.results import read_results, write_results

if __name__ == "__main__":
    out, *folders = map(Path, sys.argv[1:])
    with plain_messages():
        write_results(out, {name: segments for folder in folders for name, segments in read_results(folder).items()})
