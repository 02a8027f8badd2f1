"""Signals, data directories and folders of results."""

from actdec.decoder.corpus.datadir import read_data_dir, write_data_dir
from actdec.decoder.corpus.groups import grouped
from actdec.decoder.corpus.label_checks import between
from actdec.decoder.corpus.records import BACKGROUND, Entry, LoggedSet, Segment
from actdec.decoder.corpus.results import read_other, read_rejected, read_results, write_results
from actdec.decoder.corpus.table import read_table
from actdec.frontend.readers.arrays import array_recording
from actdec.frontend.readers.read_options import ReadOptions
from actdec.frontend.readers.signals import open_signal
from actdec.frontend.signal.channels import conform

__all__ = [
    "BACKGROUND",
    "Entry",
    "LoggedSet",
    "ReadOptions",
    "Segment",
    "array_recording",
    "between",
    "conform",
    "grouped",
    "open_signal",
    "read_data_dir",
    "read_other",
    "read_rejected",
    "read_results",
    "read_table",
    "write_data_dir",
    "write_results",
]
