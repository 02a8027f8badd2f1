"""Forced alignment: keep each recording's labels and their order, and let the model place the boundaries.

The sets of a log are placed only where they are found. DIR/log_check.tsv says which were not, and which sets were done
and not listed. DIR/segments.tsv can be corrected, and named in a manifest as the label file.
"""

import argparse
from pathlib import Path

EXAMPLE = "actdec align knee.actdec data --out aligned"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL", help="a model file")
    parser.add_argument("data", type=Path, metavar="DATA", help="a data directory; its labels' times are not used")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where segments.tsv goes")
    parser.add_argument("--states", action="store_true", help="also write states.tsv: the states within each segment")
    parser.add_argument(
        "--posteriors",
        action="store_true",
        help="also write posteriors.tsv: how likely each state and activity is in each frame, without the labels",
    )


def run(arguments: argparse.Namespace) -> None:
    from actdec.base.atomic import write_together
    from actdec.decoder.corpus.datadir import read_data_dir
    from actdec.decoder.corpus.results import result_texts
    from actdec.decoder.model.file import load_model
    from actdec.decoder.search.log_placement import PlacedLog
    from actdec.decoder.tasks.alignment import LOG_FILE, align_entries, log_check_text
    from actdec.decoder.tasks.posteriors import POSTERIORS_FILE, posteriors_of, posteriors_text
    from actdec.decoder.tasks.state_visits import STATES_FILE, StateVisit, states_text

    model, entries = load_model(arguments.model), read_data_dir(arguments.data)
    logs, visits = dict[str, PlacedLog](), dict[str, list[StateVisit]]()
    texts = result_texts(align_entries(model, entries, logs, visits if arguments.states else None))
    texts |= {STATES_FILE: states_text(visits)} if arguments.states else {}
    texts |= {POSTERIORS_FILE: posteriors_text(model, posteriors_of(model, entries))} if arguments.posteriors else {}
    texts |= {LOG_FILE: log_check_text(logs)} if logs else {}
    write_together({arguments.out / name: text for name, text in texts.items()})
