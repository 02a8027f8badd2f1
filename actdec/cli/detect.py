"""Find segments without a model, and write DIR/segments.tsv. That also serves as a label file for `actdec import`.

envelope: where the channels' smoothed RMS rises above a threshold. Filter EMG first: --filter highpass:20.
flexion:  flexions and extensions, by the sign of the angular velocity. --use names the angle, which is 180 degrees in a
          straight limb and falls as it bends.
"""

import argparse
from pathlib import Path

from actdec.base.errors import ActdecError
from actdec.base.options import number
from actdec.cli.flags import add_inputs, add_options, checked, given_options, read_inputs
from actdec.frontend.settings import Conditioning

EXAMPLE = "actdec detect data --by envelope --use 'emg*' --filter highpass:20 --out active"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--by", choices=("envelope", "flexion"), required=True, help="how to find them")
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where segments.tsv goes")
    parser.add_argument(
        "--threshold",
        type=checked(number(0, 1)),
        default=0.15,
        metavar="X",
        help="of the envelope, from rest (0) to its peaks (1) (default: 0.15)",
    )
    parser.add_argument(
        "--least-degrees",
        type=checked(number(0)),
        default=15.0,
        metavar="X",
        help="of a flexion or extension (default: 15)",
    )
    add_options(parser, Conditioning, "filters and channels")
    add_inputs(parser)


def run(arguments: argparse.Namespace) -> None:
    conditioning = Conditioning(**given_options(arguments, Conditioning))
    from actdec.assessment.detection import ACTIVE, active_segments, flexion_segments
    from actdec.decoder.corpus.results import write_results
    from actdec.decoder.corpus.summary import counted
    from actdec.frontend.signal.conditioning import Plan

    found = {}
    for entry in read_inputs(arguments):
        plan = Plan.of(conditioning, entry.recording.channels, entry.recording.rate_hz)
        if arguments.by == "envelope":
            labels = {segment.label for segment in entry.segments}  # a recording of one exercise passes its label on
            found[entry.name] = active_segments(
                entry.recording, plan, arguments.threshold, labels.pop() if len(labels) == 1 else ACTIVE
            )
        elif len(plan.channels) == 1:
            found[entry.name] = flexion_segments(entry.recording, plan, arguments.least_degrees)
        else:
            raise ActdecError(
                f"{entry.recording.origin}: name the angle with --use, one of: {', '.join(plan.channels)}."
            )
    write_results(arguments.out, found)
    print(f"{arguments.out}: {counted(sum(map(len, found.values())), 'segment')} in {counted(len(found), 'recording')}")
