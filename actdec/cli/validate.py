"""Check a data directory by reading every signal in it. The exit status is 1 if there are errors."""

import argparse
from pathlib import Path

EXAMPLE = "actdec validate data"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory")
    parser.add_argument("--model", type=Path, help="compare the channels with its training data, not between subjects")


def run(arguments: argparse.Namespace) -> int:
    from actdec.decoder.corpus.comparison import compare_subjects
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.findings import said_once
    from actdec.decoder.corpus.summary import counted, summarize
    from actdec.decoder.corpus.validation import validate
    from actdec.decoder.model.file import load_model

    entries = read_data_dir(arguments.data)
    frontend = load_model(arguments.model).frontend if arguments.model else None
    findings = validate(entries, frontend.plan.inputs if frontend else None)
    findings = said_once(findings + (compare_subjects(entries, frontend) if entries else []))
    print(f"{arguments.data}: {summarize(entries)}")
    for finding in findings:
        print(f"{'error' if finding.is_error else 'warning'}: {finding.message}")
    error_count = sum(finding.is_error for finding in findings)
    print(f"{counted(error_count, 'error')}, {counted(len(findings) - error_count, 'warning')}")
    return 1 if error_count else 0
