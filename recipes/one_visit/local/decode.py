"""decode.py OUT DATA DRAWS...: each test subject's segments, by the first draw that tests them."""

from pathlib import Path

from steps.left_out import Study, with_study

from actdec.toolkit.corpus import Segment, grouped, write_results
from actdec.toolkit.systems import decode_entries


def decode(out: Path, study: Study) -> None:
    decoded, rejected = dict[str, list[Segment]](), list[dict[str, list[Segment]]]()
    for draw in study.draws:
        rejected.append({})
        entries = [entry for entry in draw.entries if entry.name not in decoded]
        decoded |= decode_entries(draw.model, entries, study.jobs, rejected[-1])
    write_results(out, decoded, grouped(*rejected))


if __name__ == "__main__":
    with_study(decode)
