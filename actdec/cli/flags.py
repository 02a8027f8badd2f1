"""Command-line flags made from the option dataclasses."""

import argparse
from collections.abc import Collection
from pathlib import Path
from typing import TYPE_CHECKING, Any

from actdec.base.errors import ActdecError
from actdec.base.options import FlagText, Parser, declared, flag_of, integer, parse_values
from actdec.decoder.corpus.labelfiles.label_options import LabelOptions
from actdec.frontend.readers.read_options import ReadOptions

if TYPE_CHECKING:
    from actdec.decoder.corpus.prescriptions import Prescription
    from actdec.decoder.corpus.records import Entry

_PRESCRIPTION_OPTIONS = ("log_columns", "log_sheet", "rename")


def add_options(parser: argparse.ArgumentParser, options_class: Any, title: str, only: Collection[str] = ()) -> None:
    group = parser.add_argument_group(title)
    for name, (_, option) in declared(options_class).items():
        if only and name not in only:
            continue
        how: dict[str, Any] = {"action": "append", "type": FlagText} if option.repeatable else {}
        group.add_argument(flag_of(name), metavar=option.metavar, help=option.help.replace("%", "%%"), **how)


def given_options(arguments: argparse.Namespace, options_class: Any) -> dict[str, Any]:
    """The checked values of the flags that were given, by field name."""
    return parse_values(options_class, {name: getattr(arguments, name) for name in declared(options_class)})


def add_jobs(parser: argparse.ArgumentParser) -> None:
    from actdec.base.parallel import usable_cores

    parser.add_argument(
        "--jobs",
        type=checked(integer(1, 1024)),
        default=usable_cores(),
        metavar="N",
        help="cores to use (default: all)",
    )


def add_prescription(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--prescription",
        type=Path,
        metavar="FILE",
        help="the sets that were asked for: exercise, sets and repetitions, by person and day if those differ",
    )
    add_options(parser, LabelOptions, "reading the prescription", only=_PRESCRIPTION_OPTIONS)


def given_prescription(arguments: argparse.Namespace) -> "Prescription | None":
    from actdec.decoder.corpus.prescriptions import read_prescription

    values = parse_values(LabelOptions, {name: getattr(arguments, name) for name in _PRESCRIPTION_OPTIONS})
    date_order = parse_values(ReadOptions, {"date_order": getattr(arguments, "date_order", None)}).get("date_order")
    return arguments.prescription and read_prescription(arguments.prescription, LabelOptions(**values), date_order)


def add_inputs(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "inputs", type=Path, nargs="+", metavar="INPUT", help="signal files, manifests or data directories"
    )
    parser.add_argument("--fuse", action="store_true", help="the signal files are the sensors of one recording")
    add_options(parser, ReadOptions, "reading signal files")


def read_inputs(
    arguments: argparse.Namespace, output: Path | None = None, may_fail: Collection[str] = ()
) -> list["Entry"]:
    """For a command that needs all of them but those named in `may_fail`. `output` is a file that it will write."""
    from actdec.decoder.corpus.inputs import open_inputs
    from actdec.decoder.corpus.results import RESULT_FILES

    reading = ReadOptions(**given_options(arguments, ReadOptions))
    entries, failures = open_inputs(arguments.inputs, reading, fuse=arguments.fuse, labelled=not may_fail)
    if needed := [why for name, why in failures.items() if name not in may_fail]:
        raise ActdecError(needed[0])
    if not entries:
        raise ActdecError(next(iter(failures.values()), "the input holds no recording. Check the path."))
    others = [value for name, value in vars(arguments).items() if isinstance(value, Path) and name != "out"]
    read = [*arguments.inputs, *others, *(path for entry in entries for path in entry.recording.paths)]
    read += [folder / name for folder in others for name in RESULT_FILES]
    if output and output.resolve() in map(Path.resolve, read):
        raise ActdecError(f"{output}: is also an input, which would be lost. Name another file.")
    return entries


def checked(parse: Parser) -> Parser:
    """An option's parser as an argparse type that keeps its message."""

    def convert(text: str) -> Any:
        try:
            return parse(text)
        except ValueError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert
