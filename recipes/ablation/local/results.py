"""results.py OUT --figures FILE... --command WORD...: RESULTS.md."""

import argparse
import json
from collections.abc import Iterator
from pathlib import Path

from steps.results import write_page

from actdec.toolkit.scores import decimal, markdown_table, percent
from actdec.toolkit.script import plain_messages

Figures = dict[str, dict[str, float]]  # by system, and then by measure


def table_of(by_corpus: dict[str, Figures]) -> str:
    columns: dict[str, list[str]] = {}
    for name, figures in by_corpus.items():
        columns[name] = [decimal(own["event_f1"]) for own in figures.values()]
    for name, figures in by_corpus.items():
        rates = [own.get("false_sets_per_hour") for own in figures.values()]
        if rates[0] is not None:
            columns[f"False sets an hour, {name}"] = ["" if rate is None else f"{rate:.2f}" for rate in rates]
    titles = next(iter(by_corpus.values()))
    return markdown_table(["Event F1", *columns], list(zip(titles, *columns.values(), strict=True)))


def unusual_tables(by_corpus: dict[str, Figures]) -> Iterator[str]:
    for name, figures in by_corpus.items():
        if changes := [key for key in figures["With no flag"] if key not in ("event_f1", "false_sets_per_hour")]:
            rows = [
                [title, *(percent(own[key]) for key in changes)] for title, own in figures.items() if changes[0] in own
            ]
            yield markdown_table([f"Sets found in {name}, after a simulated change", *changes], rows)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("out", type=Path)
    parser.add_argument("--figures", type=Path, action="append", required=True)
    parser.add_argument("--command", nargs=argparse.REMAINDER, required=True)
    arguments = parser.parse_args()
    with plain_messages():
        by_corpus = {path.stem: json.loads(path.read_bytes()) for path in arguments.figures}
        tables = [table_of(by_corpus), *unusual_tables(by_corpus)]
        write_page(arguments.out, Path(__file__).with_name("about.md"), arguments.command, tables)
