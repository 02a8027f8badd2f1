"""results.py OUT DECODED [SECTION...]: RESULTS.md, with the counts in each test recording."""

import sys
from pathlib import Path

from steps.results import write_page

from actdec.toolkit.corpus import read_results
from actdec.toolkit.scores import markdown_table, percent
from actdec.toolkit.script import plain_messages

TRUE_COUNT = 30


def counts_section(decoded: Path) -> str:
    counts: dict[str, dict[str, int]] = {}
    other_labels = 0
    for name, segments in read_results(decoded).items():
        subject, exercise, _ = name.split("_")
        counts.setdefault(subject, {})[exercise] = sum(s.repetitions or 0 for s in segments if s.label == exercise)
        other_labels += sum(segment.label != exercise for segment in segments)
    everything = [count for own in counts.values() for count in own.values()]
    within = sum(abs(count - TRUE_COUNT) <= 1 for count in everything)
    exercises = sorted({exercise for own in counts.values() for exercise in own})
    table = markdown_table(
        ["Subject", *exercises], [[s, *(own.get(e, "") for e in exercises)] for s, own in counts.items()]
    )
    return (
        f"### Counts\n\n**{within} of {len(everything)} test recordings ({percent(within / len(everything))}) "
        "are counted "
        f"within one of {TRUE_COUNT}.** {other_labels} further segments got another exercise's label.\n\n{table}"
    )


if __name__ == "__main__":
    separator = sys.argv.index("--command")
    out, decoded, *sections = map(Path, sys.argv[1:separator])
    with plain_messages():
        findings = [counts_section(decoded), *(path.read_text("utf-8").strip() for path in sections)]
        write_page(out, Path(__file__).with_name("about.md"), sys.argv[separator + 1 :], findings)
