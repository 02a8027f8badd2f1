"""A simulated study, from its devices' files and the therapist's sheet to the diary."""

import zipfile
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta, timezone
from functools import reduce
from operator import xor
from pathlib import Path
from statistics import fmean
from struct import pack
from zoneinfo import ZoneInfo

import numpy as np
import openpyxl
import pytest

BERLIN, WINTER_TIME = ZoneInfo("Europe/Berlin"), timezone(timedelta(hours=1))
CHANGE_OF_CLOCKS = date(2024, 3, 31)
FIRST_DAYS = {"p01": date(2024, 3, 18), "p02": date(2024, 3, 20), "p03": date(2024, 3, 25)}
FIRST_DAYS |= {"p04": date(2024, 3, 19), "p05": date(2024, 3, 21), "p06": date(2024, 3, 22)}
ABSENT = ["not recorded"]
STATUSES = {
    "p04": ["worn"] * 4 + ABSENT * 17,  # drops out of a programme that has no end
    "p05": ABSENT * 8 + ["worn"] * 5 + ABSENT,  # begins late
    "p06": ABSENT * 14,  # never begins
}
HOLD_S = 5  # is asked of each of p04's heel raises, who does them no slower than the others
MINUTES = {"worn": 7, "little wear": 3, "not worn": 50}  # with a limit of 6, so that the days are short
REPETITION_S = 2.0
# The swing of each axis, in g, by a wave of one half, two halves and three halves in a repetition
MOVEMENTS = {
    "squat": [[0, 0.5, 0], [0, 0, -0.5], [0.1, 0, 0]],
    "heel raise": [[0.6, 0, 0], [0, 0.4, 0], [0, 0, 0.2]],
    "arm curl": [[-0.4, -0.5, -0.7], [-0.3, 0, 0], [0, 0, 0]],
}
SHEET = [
    ["Home programme, spring 2024"],
    [],
    ["Patient", "Exercise", "Sets", "Reps", "Days", "Weeks", "From", "Until"],
    ["P1", "Squats", 2, 8, "Mon, Wed, Fri", "1-2"],
    [None, "Squats", 3, 10, "Mon, Wed, Fri", "3"],
    [None, "Heel raises", 1, 12, "Mon-Sat"],
    ["P2", "Arm curls", 2, 6, None, None, None, date(2024, 4, 2)],
    [None, "Squats", 2, 10, None, None, date(2024, 4, 3)],
    ["P3", "Heel raises", 2, 8, "Tue, Thu, Sun"],
    [None, "Arm curls", 1, 10, "daily"],
    ["P4", "Heel raises", 2, f"8 x {HOLD_S} s"],
    ["P5", "Squats", 2, 10, "daily", "1-2", FIRST_DAYS["p05"]],
    [None, "Arm curls", 2, 10, "daily", "1-2", FIRST_DAYS["p05"]],
    ["p06", "Squats", 1, 10, "Mon-Fri", "1-2", FIRST_DAYS["p06"]],
]


def programme(subject, day):
    """What the sheet means: each exercise's sets, and the repetitions of one."""
    weekday, asked = f"{day:%w}", {}
    if subject == "p01" and weekday in "135":
        asked["squat"] = (2, 8) if day < date(2024, 4, 1) else (3, 10)
    if subject == "p01" and weekday != "0":
        asked["heel raise"] = (1, 12)
    if subject == "p02":
        asked = {"arm curl": (2, 6)} if day < date(2024, 4, 3) else {"squat": (2, 10)}
    if subject == "p03":
        asked = {"arm curl": (1, 10)} | ({"heel raise": (2, 8)} if weekday in "240" else {})
    if subject == "p04":
        asked = {"heel raise": (2, 8)}
    if subject == "p05":
        asked = {"squat": (2, 10), "arm curl": (2, 10)}
    if subject == "p06" and weekday in "12345":
        asked = {"squat": (1, 10)}
    return asked


@dataclass
class Day:
    subject: str
    date: date
    status: str
    start: datetime
    sets: list  # label and count
    repetitions: Sequence = ()  # start, end and label, once they have been simulated

    def counts(self, label):
        return [count for own, count in self.sets if own == label]

    def share(self, label, count_asked):
        share = min(1, sum(self.counts(label)) / count_asked)
        time_s = sum(end_s - start_s for start_s, end_s, own in self.repetitions if own == label)
        return min(share, time_s / (HOLD_S * count_asked)) if self.subject == "p04" else share

    def shares(self):
        """For each set that is asked for, the share of its exercise that was done."""
        return [
            (label, self.share(label, sets * count))
            for label, (sets, count) in programme(self.subject, self.date).items()
            for _ in range(sets if self.status == "worn" else 0)
        ]


def live(subject, random):
    """Up to three weeks, in which sets are skipped, cut short and added."""
    unusual = ["not worn", "not recorded", "little wear"]
    statuses = ["worn", *random.permutation(unusual + ["worn"] * 16), "worn"]
    if subject == "p02":  # who gives up
        statuses[16:] = ["not worn", "not recorded", "not recorded", "not recorded", "not worn"]
    for number, status in enumerate(STATUSES.get(subject, statuses)):
        day = FIRST_DAYS[subject] + timedelta(days=number)
        # By winter time or by UTC, exercise just after midnight would fall on the day before.
        start = time(1, 57) if day == CHANGE_OF_CLOCKS else time(0, 10) if number % 2 else time(18, 30)
        due = [(label, count) for label, (sets, count) in programme(subject, day).items() for _ in range(sets)]
        sets = [(label, count - 3 * (random.random() < 0.2)) for label, count in due if random.random() < 0.75]
        sets += [(random.choice(list(MOVEMENTS)), 7)] * (random.random() < 0.2)
        sets = {"worn": sets, "little wear": sets[:1]}.get(status, [])
        yield Day(subject, day, str(status), datetime.combine(day, start, BERLIN).astimezone(UTC), sets)


def acceleration(sets, minutes, rate_hz, random, *, is_worn=True):
    """The samples, and each repetition's start, end and label."""
    times_s = np.arange(minutes * 60 * rate_hz) / rate_hz
    samples, repetitions, now_s = random.normal([0, 0, 1], 0.004, (len(times_s), 3)), [], 20.0
    if is_worn:  # the body sways
        samples += 0.04 * np.sin(np.outer(times_s, random.uniform(1, 5, 3)) + random.uniform(0, 6, 3))
    for label, count in sets:
        for length_s in REPETITION_S * random.uniform(0.9, 1.1, count):
            rows = (now_s <= times_s) & (times_s < now_s + length_s)
            waves = np.sin(np.pi * np.outer((times_s[rows] - now_s) / length_s, [1, 2, 3]))
            samples[rows] += random.uniform(0.9, 1.1) * waves @ MOVEMENTS[label]
            repetitions.append((now_s, now_s := now_s + length_s, label))
        now_s += random.uniform(20, 30)
    assert now_s < 60 * minutes
    return samples, repetitions


def samples_of(day, rate_hz, random):
    is_worn = day.status != "not worn"
    samples, day.repetitions = acceleration(day.sets, MINUTES[day.status], rate_hz, random, is_worn=is_worn)
    return samples


def write_actigraph(path, days, random):
    """Its clock was set in winter, and stays so."""
    (day,) = days
    first_s = int(day.start.astimezone(WINTER_TIME).replace(tzinfo=UTC).timestamp())
    seconds = np.rint(256 * samples_of(day, 30, random)).astype("<i2").reshape(-1, 90)
    records = [pack("<BBIH", 0x1E, 26, first_s + n, 180) + second.tobytes() for n, second in enumerate(seconds)]
    start, end = ((62_135_596_800 + each_s) * 10**7 for each_s in (first_s, first_s + len(records)))
    facts = {"Sample Rate": 30, "Start Date": start, "Last Sample Time": end, "Acceleration Scale": 256}
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("log.bin", b"".join(record + bytes([reduce(xor, record, 0xFF)]) for record in records))
        archive.writestr("info.txt", "".join(f"{k}: {v}\n" for k, v in facts.items()) + "TimeZone: 01:00:00\n")


def table_writer(rate_hz, spell):
    def write(path, days, random):
        rows = (
            f"{spell(day.start + timedelta(seconds=n / rate_hz))},{x:.3f},{y:.3f},{z:.3f}\n"
            for day in days
            for n, (x, y, z) in enumerate(samples_of(day, rate_hz, random).tolist())
        )
        Path(path).write_text("time,acc_x,acc_y,acc_z\n" + "".join(rows))

    return write


write_phone = table_writer(20, lambda moment: round(1000 * moment.timestamp()))
write_local = table_writer(10, lambda moment: moment.astimezone(BERLIN).isoformat(" ", "milliseconds")[:-6])
DEVICES = {"p01": (write_actigraph, ".gt3x", 1), "p02": (write_phone, ".csv", 7), "p03": (write_local, ".csv", 21)}
DEVICES |= {"p04": (write_local, ".csv", 7), "p05": (write_local, ".csv", 1), "p06": (write_local, ".csv", 1)}


def split_within_sets(path, day):
    """Into three files. The first two share 10 s of one set, and the last two share all of another."""
    header, *rows = Path(path).read_text().splitlines(keepends=True)
    early, late = (round(10 * day.repetitions[number][0]) for number in (3, -3))
    parts = rows[: early + 50], rows[early - 50 : late + 300], rows[late - 300 :]
    names = [f"{Path(path).stem}{letter}.csv" for letter in "abc"]
    for name, own in zip(names, parts, strict=True):
        Path(name).write_text(header + "".join(own))
    return names


def write_study(random):
    days, manifest = [], "recording,subject,signal,timezone\n"
    for subject, (write, suffix, days_a_file) in DEVICES.items():
        days += (own := list(live(subject, random)))
        for first in range(0, len(own), days_a_file):
            if recorded := [day for day in own[first : first + days_a_file] if day.status != "not recorded"]:
                write(path := f"{subject}_{first}{suffix}", recorded, random)
                for file in split_within_sets(path, *recorded) if subject == "p05" else [path]:
                    manifest += f"{Path(file).stem},{subject},{file},Europe/Berlin\n"
    Path("study.csv").write_text(manifest)
    workbook = openpyxl.Workbook()
    for row in SHEET:
        workbook.active.append(row)
    workbook.save("programme.xlsx")
    return days


def write_training_sessions(random):
    manifest = "recording,subject,signal,labels,rate,names\n"
    for name in ("a", "b", "c", "d"):
        samples, repetitions = acceleration([(label, 8) for label in 2 * list(MOVEMENTS)], 6, 10, random)
        np.save(name, samples)
        Path(f"{name}.csv").write_text("start,end,label\n" + "".join("{},{},{}\n".format(*r) for r in repetitions))
        manifest += f"{name},{name},{name}.npy,{name}.csv,10,acc_x;acc_y;acc_z\n"
    Path("training.csv").write_text(manifest)


def true_row(day, label):
    (sets_asked, count_asked), counts = programme(day.subject, day.date).get(label, (0, 0)), day.counts(label)
    is_recorded, shares = day.status != "not recorded", day.shares()
    recorded_h = MINUTES.get(day.status, 0) / 60
    return {
        "subject": day.subject,
        "day": str(day.date),
        "label": label,
        "week": (day.date - FIRST_DAYS[day.subject]).days // 7 + 1,
        "status": day.status,
        "recorded_h": pytest.approx(recorded_h, abs=0.001),
        "worn_h": pytest.approx(recorded_h * (day.status != "not worn"), abs=0.005) if is_recorded else None,
        "sets": len(counts) if is_recorded else None,
        "repetitions": sum(counts) if is_recorded else None,
        "duration_s": pytest.approx(REPETITION_S * sum(counts), rel=0.2) if is_recorded else None,
        "sets_asked": sets_asked,
        "repetitions_asked": sets_asked * count_asked,
        "adherence": mean_of(day.subject, [share for own, share in shares if own == label]),
        "day_adherence": mean_of(day.subject, [share for _, share in shares]),
    }


def true_week(days):
    subject, asked = days[0].subject, [day for day in days if programme(day.subject, day.date)]
    known, recorded = [day for day in asked if day.shares()], [day for day in days if day.status != "not recorded"]
    shares = [share for day in known for _, share in day.shares()]
    return {
        "subject": subject,
        "first_day": str(days[0].date),
        "days": len(days),
        "sets": sum(len(day.sets) for day in recorded) if recorded else None,
        "days_asked": len(asked),
        "days_known": len(known),
        "adherence": mean_of(subject, shares) if len(known) >= len(asked) / 2 else None,
    }


def mean_of(subject, shares):
    """Counts are exact, but a time rests on where the decoder ends each set."""
    return pytest.approx(fmean(shares), abs=0.04 if subject == "p04" else 0.001) if shares else None


def value_of(cell):
    return None if cell == "n/a" else float(cell) if cell.replace(".", "").isdigit() else cell


def test_the_diary_equals_the_truth(run, table):
    random = np.random.default_rng(0)
    write_training_sessions(random)
    days = write_study(random)
    run("import", "training.csv", "data")
    run("train", "data", "model.actdec", "--emissions", "gmm", "--gaussians", 2)
    run("decode", "model.actdec", "study.csv", "--out", "out")
    printed = run("report", "study.csv", "out", "--prescription", "programme.xlsx", "--min-wear-h", 0.1)
    about_the_sheet = [line for line in printed.err.splitlines() if "warning: programme" in line]
    assert len(about_the_sheet) == 1 and "no recording of 'p06'" in about_the_sheet[0]

    rows = [true_row(day, label) for day in days for label in sorted(MOVEMENTS)]
    weeks = [true_week(days[first : first + 7]) for first in range(0, len(days), 7)]
    for file, truth in (("out/diary.tsv", rows), ("out/weeks.tsv", weeks)):
        assert [{column: value_of(row[column]) for column in truth[0]} for row in table(file)] == truth
    unknown = [week["subject"] for week in weeks if week["adherence"] is None]
    assert unknown == ["p02", "p04", "p04", "p05", "p06", "p06"]
