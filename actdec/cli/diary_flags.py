"""The flags with which `report` and `score` make a diary."""

import argparse
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from actdec.base.options import listed
from actdec.cli.flags import add_options, add_prescription, checked, given_options, given_prescription
from actdec.report.diary.diary_options import DiaryOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.records import Entry
    from actdec.decoder.corpus.results import Decoding
    from actdec.report.diary.days import Diary


def add_corrections(parser: argparse.ArgumentParser, replaced: str) -> None:
    parser.add_argument(
        "--corrections", type=Path, action="append", default=[], metavar="PATH",
        help=f"a label file that was saved from the page, or a folder of them, to replace {replaced}; repeatable",
    )  # fmt: skip


def add_visit(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--visit", type=checked(listed()), default=(), metavar="A,B*",
        help="the recordings with which a person's repetitions are compared (default: their earliest measured session)",
    )  # fmt: skip


def add_diary_flags(parser: argparse.ArgumentParser) -> None:
    add_corrections(parser, "the decoding")
    add_prescription(parser)
    add_options(parser, DiaryOptions, "the diary")


def given_diary(
    arguments: argparse.Namespace,
    entries: Sequence["Entry"],
    decoding: "Decoding",
    unopened: Mapping[str, str] | None = None,
) -> "Diary":
    from actdec.decoder.corpus.corrections import correction_files
    from actdec.decoder.corpus.movements import read_movements
    from actdec.report.diary.making import make_diary

    options, prescription = DiaryOptions(**given_options(arguments, DiaryOptions)), given_prescription(arguments)
    files = correction_files(arguments.corrections, [entry.name for entry in (*entries, *decoding.left_out)])
    return make_diary(entries, decoding, prescription, files, options, unopened, read_movements(arguments.decoded))
