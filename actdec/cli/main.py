"""The `actdec` command. Each subcommand is a module with `EXAMPLE`, `add_arguments` and `run`.

A module imports the library inside `run`, so that --help answers at once.
"""

import argparse
import gc
import importlib
import io
import os
import re
import sys
from collections.abc import Sequence
from itertools import takewhile
from typing import NoReturn

from actdec import __version__
from actdec.base.errors import ActdecError, did_you_mean
from actdec.base.parallel import suit_a_process_of_our_own
from actdec.cli.console import error_text, show_messages

# By what the user is doing: each command, with its module and its summary
_GROUPS = {
    "From files to a diary": {
        "discover": ("discover", "find, count and group the sets of any exercise, with no labels and no training"),
        "import": ("import_", "turn the files of a manifest into a data directory"),
        "train": ("train", "train a model on a data directory"),
        "decode": ("decode", "find the exercises in recordings"),
        "report": ("report", "show a diary, or mark and correct labels, on a page that works offline"),
    },
    "Check files and labels": {
        "info": ("info", "show what a signal, label or model file holds, and what was assumed"),
        "validate": ("validate", "check a data directory"),
        "align": ("align", "find the boundaries of known labels"),
        "detect": ("detect", "find active stretches, or flexions and extensions, without a model"),
    },
    "Measure and improve accuracy": {
        "score": ("score", "compare decoded segments with the reference labels"),
        "crossval": ("crossval", "train and decode fold by fold, and score the result"),
        "tune": ("tune", "search the training flags' ranges"),
        "adapt": ("adapt", "fit a model to one person, from a few labelled repetitions"),
        "ablate": ("ablate", "find out which sensors can be left off"),
        "plot": ("plot", "draw a figure for a paper"),
    },
    "Grade how an exercise was done": {
        "measure": ("measure", "give each repetition's range of motion, speed, hold and smoothness"),
        "features": ("features", "write a table of named features, a row a segment"),
        "select": ("select", "rank the features of such a table"),
        "assess": ("assess", "test, train and store an assessor that grades segments"),
        "grade": ("grade", "grade repetitions with an assessor"),
    },
    "Examples and speed": {
        "recipe": ("recipe", "copy a recipe out of the package"),
        "bench": ("bench", "time actdec beside other decoders"),
    },
}
COMMANDS = {name: command for group in _GROUPS.values() for name, command in group.items()}
EXIT_BAD_INPUT = 1
EXIT_INTERRUPTED = 130


def launch() -> NoReturn:
    """As a program."""
    suit_a_process_of_our_own()
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a label may have letters that the terminal has not
    status = main()
    gc.freeze()
    sys.exit(status)


def main(argv: Sequence[str] | None = None) -> int:
    words = list(sys.argv[1:] if argv is None else argv)
    name = _choose_command(words[:1])
    module_name, summary = COMMANDS[name]
    command = importlib.import_module(f"actdec.cli.{module_name}")
    parser = argparse.ArgumentParser(
        prog=f"actdec {name}",
        description=command.__doc__ or summary,
        epilog=f"example:\n  {command.EXAMPLE}",
        formatter_class=argparse.RawDescriptionHelpFormatter,
        allow_abbrev=False,  # a new flag must never change what an old command line means
    )
    command.add_arguments(parser)
    parser.add_argument("--quiet", action="store_true", help="show only warnings and errors on standard error")
    parser.add_argument("--encoding", metavar="NAME", help="of text files that are not Unicode (default: cp1252)")
    arguments = _parse(parser, words[1:])
    arguments.command_words = words
    if arguments.encoding:
        os.environ["ACTDEC_ENCODING"] = arguments.encoding
    try:
        with show_messages(quiet=arguments.quiet):
            return command.run(arguments) or 0
    except BrokenPipeError:  # as under `| head`; keep the interpreter from complaining when it flushes
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return EXIT_BAD_INPUT
    except (ActdecError, OSError) as error:
        print(f"actdec: error: {error_text(error)}", file=sys.stderr)
        return EXIT_BAD_INPUT
    except KeyboardInterrupt:
        print("actdec: interrupted", file=sys.stderr)
        return EXIT_INTERRUPTED


def _choose_command(words: list[str]) -> str:
    listing = "\n\n".join(
        "\n".join([f"{title}:", *(f"  {name:10}{summary}" for name, (_, summary) in group.items())])
        for title, group in _GROUPS.items()
    )
    parser = argparse.ArgumentParser(
        prog="actdec",
        description=f"Turn long multi-sensor recordings into labelled exercises.\n\n{listing}",
        epilog="example:\n  actdec decode knee.actdec monday.csv --out decoded",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    parser.add_argument("--version", action="version", version=f"actdec {__version__}")
    parser.add_argument("command", metavar="COMMAND", help="see `actdec COMMAND --help`")
    name: str = parser.parse_args(words).command
    if name not in COMMANDS:
        parser.error(f"there is no command {name!r}. {did_you_mean(name, COMMANDS)}")
    return name


def _parse(parser: argparse.ArgumentParser, words: list[str]) -> argparse.Namespace:
    usage = " ".join(parser.format_usage().split())
    flags = [*re.findall(r"--[\w-]+", usage), "--help"]
    parser.usage = _short_usage(usage)
    before_dashes = list(takewhile(lambda word: word != "--", words))
    for word in before_dashes:
        if word.startswith("--") and (flag := word.partition("=")[0]) not in flags:
            parser.error(f"there is no flag {flag}. {did_you_mean(flag, flags)}")
    return parser.parse_intermixed_args([*_with_negative_values_joined(before_dashes), *words[len(before_dashes) :]])


def _short_usage(usage: str) -> str:
    """Only what is required, which argparse writes outside brackets: thirty flags would bury an error message."""
    required = usage.removeprefix("usage: ")
    while (shorter := re.sub(r" ?\[[^][]*\]", "", required)) != required:
        required = shorter
    return f"{required} [flags]"


def _with_negative_values_joined(words: list[str]) -> list[str]:
    """argparse would take the values of `--scale -1,1` and `--timezone -05:00` for flags."""
    joined: list[str] = []
    for word in words:
        if re.match(r"-\.?\d", word) and joined and re.fullmatch(r"--[\w-]+", joined[-1]):
            joined[-1] += f"={word}"
        else:
            joined.append(word)
    return joined
