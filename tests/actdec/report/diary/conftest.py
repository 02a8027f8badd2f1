"""Decodings that are written by hand."""

from pathlib import Path

import numpy as np
import pytest

from actdec.decoder.corpus.results import DecodingFacts, write_results

HOUR_S = 3600


@pytest.fixture
def decoded(run):
    """Takes each recording's subject, start, hours, segments and incidents. By default a sample is a minute."""

    def write(labels=("plank", "squat"), groups=(), rate_hz=1 / 60, **recordings):
        manifest = "recording,subject,signal,rate,start_time,timezone\n"
        incidents = "recording\tonset\tduration\tkind\tdetail\n"
        for name, (subject, start, hours, _, *own) in recordings.items():
            np.save(
                f"{name}.npy",
                np.random.default_rng(list(name.encode())).normal(size=(round(HOUR_S * hours * rate_hz), 2)),
            )
            manifest += f"{name},{subject},{name}.npy,{rate_hz},{start},{start and 'Europe/Berlin'}\n"
            incidents += "".join(f"{name}\t{HOUR_S * a}\t{HOUR_S * (b - a)}\t{kind}\t\n" for kind, a, b in own)
        Path("manifest.csv").write_text(manifest)
        named, other = (
            {name: [each for each in own[3] if bool(each.group) == is_other] for name, own in recordings.items()}
            for is_other in (False, True)
        )
        facts = DecodingFacts(labels, mean_repetitions={group: [(0, 0, 1)] for group in groups})
        write_results("out", named, other, facts)
        Path("out/incidents.tsv").write_text(incidents)

    return write


@pytest.fixture
def cells(run, table):
    """Runs `report`, and gives some columns of one exercise's rows."""

    def report(columns, *flags, label="squat", file="diary.tsv"):
        run("report", "manifest.csv", "out", *flags)
        rows = (row for row in table(f"out/{file}") if row.get("label", label) == label)
        return [" | ".join(row[column] for column in columns.split()) for row in rows]

    return report
