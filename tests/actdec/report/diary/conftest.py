"""Decodings that are written by hand."""

from pathlib import Path

import numpy as np
import pytest

from actdec.decoder.corpus.movements import (
    COURSE_STEPS,
    MeasuredSet,
    Measurements,
    Movement,
    digest_of,
    write_movements,
)
from actdec.decoder.corpus.results import DecodingFacts, read_results, write_results
from actdec.decoder.corpus.sets import spread_repetitions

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
def measured():
    """Takes, for each recording of the decoding, a list of movements for each of its sets, or such lists by sensor."""

    def write(**recordings):
        decoded, sets = read_results("out"), {}
        for name, own in recordings.items():
            by_sensor = [each if isinstance(each, dict) else {"shank": each} for each in own]
            sets[name] = [
                MeasuredSet(segment.label, number, spread_repetitions(segment), movements, next(iter(movements)))
                for number, (segment, movements) in enumerate(zip(decoded[name], by_sensor, strict=True), 1)
            ]
        write_movements(Path("out"), Measurements(sets, {name: digest_of(decoded[name]) for name in sets}))

    return write


@pytest.fixture(scope="session")
def moved():
    """Smooth repetitions with these ranges, which take a second each way."""

    def movements(*ranges_deg, hold_s=1.0):
        course = np.sin(np.linspace(0, np.pi, COURSE_STEPS)) ** 2
        return [Movement(each, 100, 1, hold_s, 1, -1.5, "gyroscope", "", tuple(each * course)) for each in ranges_deg]

    return movements


@pytest.fixture
def cells(run, table):
    """Runs `report`, and gives some columns of one exercise's rows."""

    def report(columns, *flags, label="squat", file="diary.tsv"):
        run("report", "manifest.csv", "out", *flags)
        rows = (row for row in table(f"out/{file}") if row.get("label", label) == label)
        return [" | ".join(row[column] for column in columns.split()) for row in rows]

    return report
