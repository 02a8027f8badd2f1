"""sets.py OUT FOUND...: sections on the sets, the false sets and the groups. Beside FOUND lies its data, FOUND_data."""

import sys
from collections import Counter, defaultdict
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean
from typing import NamedTuple

from steps import autocorrelation
from steps.nameless import Found, Outcome, exercises_by_group, outcome, outcome_by_file
from steps.results import write_section

from actdec.toolkit.corpus import Entry, read_data_dir, read_results
from actdec.toolkit.scores import decimal, percent, table_of

WITH_SETS = {
    "gym": "gym, as a wristband",
    "shoulder": "shoulder, spliced",
    "physio": "physio, 5 sensors",
    "knee_pad": "knee-pad, spliced, 4 sensors",
    "bouts": "bouts, by file",
}
WITHOUT_SETS = {"life": "Nurses' shifts", "watch_life": "watch-life"}
WITH_GROUPS = {"gym": "gym", "turned": "gym, each session turned (simulated)", "shoulder": "shoulder, spliced"}
ACTIVITIES = {
    **{"A": "walk", "B": "jog", "C": "stairs", "D": "sit", "E": "stand", "F": "type", "G": "brush teeth"},
    **{"H": "eat soup", "I": "eat chips", "J": "eat pasta", "K": "drink", "L": "eat a sandwich", "M": "kick a ball"},
    **{"O": "catch a ball", "P": "dribble a ball", "Q": "write", "R": "clap", "S": "fold clothes"},
}
SHOULDER_COUNT = 20  # as its subjects were told
COUNT_WEIGHT = 0.2  # beside event F1, in choosing the baseline's setting
OURS, BASELINE = "actdec discover", "Autocorrelation"


class Corpus(NamedTuple):
    entries: list[Entry]
    found: dict[str, Found]  # by system


def section(*folders: Path) -> str:
    corpora = {each.name: Corpus(read_data_dir(Path(f"{each}_data")), {OURS: read_results(each)}) for each in folders}
    tuned_on = "gym" if "gym" in corpora else "shoulder"
    setting = best_setting(corpora[tuned_on].entries)
    for name in corpora.keys() & {*WITH_SETS, *WITHOUT_SETS}:
        corpora[name].found[BASELINE] = baseline(corpora[name].entries, [setting])[0]
    note = (
        f"Of {len(autocorrelation.SETTINGS)} settings, the baseline has the one that finds and counts best on "
        f"{tuned_on}: windows of {setting.window_s:g} s, a peak over {setting.least_peak:g}, at least "
        f"{setting.least_repetitions} repetitions, and {setting.margin_s:g} s taken off each end."
    )
    parts = ["### Sets", note, table_of(set_rows(corpora))]
    if rows := false_set_rows(corpora):
        parts += ["### False sets", table_of(rows)]
    if "watch_life" in corpora:
        parts.append(table_of(activity_rows(corpora["watch_life"])))
    return "\n\n".join([*parts, "### Groups", table_of(group_rows(corpora))])


def baseline(entries: Sequence[Entry], settings: Sequence[autocorrelation.Setting]) -> list[Found]:
    found: list[dict] = [{} for _ in settings]
    for entry in entries:
        samples_g, duration_s = autocorrelation.accelerations_g(entry), entry.recording.measure_duration_s()
        peaks = {each: autocorrelation.peaks_of(samples_g, each) for each in {each.window_s for each in settings}}
        for own, setting in zip(found, settings, strict=True):
            own[entry.name] = autocorrelation.sets_in(peaks[setting.window_s], setting, duration_s)
    return list(found)


def best_setting(entries: Sequence[Entry]) -> autocorrelation.Setting:
    outcomes = (outcome(entries, found, SHOULDER_COUNT) for found in baseline(entries, autocorrelation.SETTINGS))
    scores = [each.f1 + COUNT_WEIGHT * each.share_within(1) for each in outcomes]
    return autocorrelation.SETTINGS[scores.index(max(scores))]


def set_rows(corpora: dict[str, Corpus]) -> list[dict[str, object]]:
    def cells(result: Outcome, has_f1: bool) -> dict[str, object]:
        return {
            "Sets": result.true_sets,
            "Found": percent(len(result.count_errors) / result.true_sets),
            "Event F1": decimal(result.f1) if has_f1 else "",
            "Counted exactly": percent(result.share_within(0)),
            "Within one": percent(result.share_within(1)),
        }

    rows = []
    for name, title in WITH_SETS.items():
        for system, found in corpora[name].found.items() if name in corpora else ():
            entries, by_file = corpora[name].entries, name == "bouts"
            result = outcome_by_file(entries, found) if by_file else outcome(entries, found, SHOULDER_COUNT)
            rows.append({"Corpus": title, "System": system, **cells(result, not by_file)})
    return rows


def false_set_rows(corpora: dict[str, Corpus]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name, title in WITHOUT_SETS.items():
        for system, found in corpora[name].found.items() if name in corpora else ():
            hours = sum(each.recording.measure_duration_s() for each in corpora[name].entries) / 3600
            count = sum(map(len, found.values()))
            cells = {"Hours": f"{hours:.1f}", "False sets": count, "An hour": f"{count / hours:.2f}"}
            rows.append({"Corpus": title, "System": system, **cells})
    return rows


def activity_rows(corpus: Corpus) -> list[dict[str, object]]:
    by_activity = defaultdict(list)
    for entry in corpus.entries:
        by_activity[entry.name.rpartition("_")[2]].append(entry)
    return [
        {
            "False sets in watch-life": ACTIVITIES.get(letter, letter),
            "Minutes": round(sum(each.recording.measure_duration_s() for each in own) / 60),
            **{system: sum(len(found[each.name]) for each in own) for system, found in corpus.found.items()},
        }
        for letter, own in by_activity.items()
    ]


def group_rows(corpora: dict[str, Corpus]) -> list[dict[str, object]]:
    rows: list[dict[str, object]] = []
    for name in (each for each in WITH_GROUPS if each in corpora):
        entries, found = corpora[name].entries, corpora[name].found[OURS]
        groups = exercises_by_group(entries, found)
        true = [[count for label, count in own.items() if label] for own in groups.values()]
        labels = {(entry.subject, each.label) for entry in entries for each in found[entry.name]}
        sizes = Counter(subject for subject, _ in labels).values()
        rows.append(
            {
                "Corpus": WITH_GROUPS[name],
                "Exercises": len({label for entry in entries for label in entry.labels}),
                "Purity": percent(sum(max(own, default=0) for own in true) / max(1, sum(map(sum, true)))),
                "Groups a person": f"{fmean(sizes or [0]):.1f}",
                "At most": max(sizes, default=0),
            }
        )
    return rows


if __name__ == "__main__":
    write_section(section, sys.argv)
