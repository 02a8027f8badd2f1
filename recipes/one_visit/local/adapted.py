"""adapted.py OUT DATA DRAWS...: a section on a person's later sessions, after `actdec adapt` on their first."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np
from steps.left_out import FEW_OF_EACH_KIND, SEED, Person, Study, with_only, write_study_section

from actdec.toolkit.corpus import Entry, LoggedSet, Segment, array_recording
from actdec.toolkit.scores import Tally, decimal, evaluate, markdown_table, match_events, percent, pooled
from actdec.toolkit.systems import Model, decode_entries, decode_live, personal_model

FEW, LIFE_SHARES = 2 * FEW_OF_EACH_KIND, 4
NOTE = f"""\
The visit shows all of the exercises, or {FEW} of them: {FEW_OF_EACH_KIND} that are new to the study's model and
{FEW_OF_EACH_KIND} that it knows, with the other sets cut out. Later, the person either does only those {FEW}, in
sessions that are spliced in the same way, or goes on with all. Event F1 is over the exercises that the model names,
and a set of any other that gets a name is an insertion. "Not shown" are the study's exercises that the visit lacked.
"Only shown" is `--only-shown`. The watch upside down is simulated. The shifts are dealt into {LIFE_SHARES} shares,
and each person's model decodes one of those."""


class Case(NamedTuple):
    title: str
    model: Model
    later: list[Entry]
    is_tested_on_life: bool = False
    is_live: bool = False


@dataclass
class Row:
    tally: Tally = field(default_factory=Tally)
    sets: Counter[str] = field(default_factory=Counter)  # by kind
    hits: Counter[str] = field(default_factory=Counter)
    false_sets_per_hour: list[float] = field(default_factory=list)  # of each person

    def add(self, entries: Sequence[Entry], decoded: Mapping[str, list[Segment]], kinds: Mapping[str, str]) -> None:
        self.tally += pooled(evaluate(entries, decoded))
        for entry in entries:
            self.sets.update(kinds[label] for label in entry.labels)
            self.hits.update(kinds[entry.labels[true]] for true, _ in match_events(entry.segments, decoded[entry.name]))

    def cells(self) -> list[str]:
        found = (percent(self.hits[kind] / self.sets[kind]) if self.sets[kind] else "" for kind in ("new", "not shown"))
        rates = self.false_sets_per_hour
        false_sets = f"{np.mean(rates):.2f} ({max(rates):.2f})" if rates else ""
        return [decimal(self.tally.event_f1), *found, percent(self.tally.counts.share_within(1)), false_sets]


def cases_of(person: Person, few: Collection[str], jobs: int) -> Iterator[Case]:
    model, visit, later = person.draw.model, person.visit, person.later
    log = tuple(LoggedSet(each.label, each.repetitions) for each in visit.segments)
    logged, brief = replace(visit, segments=(), log=log, unlabelled=True), with_only(visit, few)
    of_few, only_few = personal_model(model, [brief], jobs=jobs), [with_only(entry, few) for entry in later]
    only_new = [upside_down(with_only(entry, set(few) - set(model.labels))) for entry in later]
    yield Case("The study's model", model, later)
    yield Case("All shown", of_all := personal_model(model, [visit], jobs=jobs), later, is_tested_on_life=True)
    yield Case("All shown; live", of_all, later, is_live=True)
    yield Case("All shown, in a log with no times", personal_model(model, [logged], jobs=jobs), later)
    yield Case(f"{FEW} shown, and done later", of_few, only_few, is_tested_on_life=True)
    yield Case(f"{FEW} shown; later only the new, upside down", of_few, only_new)
    yield Case(f"{FEW} shown; later all", of_few, later)
    only_shown = personal_model(model, [brief], only_shown=True, jobs=jobs)
    yield Case(f"{FEW} shown, and done later; only shown", only_shown, only_few)
    yield Case(f"{FEW} shown; later all; only shown", only_shown, later)


def upside_down(entry: Entry) -> Entry:
    samples, own = entry.recording.read_samples(), entry.recording
    signs = np.resize(np.array([-1, -1, 1], np.float32), samples.shape[1])
    return replace(entry, recording=array_recording(samples * signs, own.rate_hz, own.channels, own.name))


def section(study: Study) -> str:
    if study.draws[0].model.settings.emissions == "gmm":
        return f"### Adapted to one visit: {study.title}\n\nLeft out, since mixtures alone cannot learn a new exercise."
    rows, random, people = defaultdict[str, Row](Row), np.random.default_rng(SEED), list(study.people())
    share_count = max(1, min(LIFE_SHARES, len(study.life)))
    for number, person in enumerate(people):
        life = study.life[number % share_count :: share_count]
        labels, left_out = set(person.visit.labels), set(person.draw.left_out)
        few = person.few_exercises(random)
        for case in cases_of(person, few, study.jobs):
            if case.is_live:
                decoded = {entry.name: decode_live(case.model, entry.recording) for entry in case.later}
            else:
                decoded = decode_entries(case.model, case.later, study.jobs)
            shown = labels if case.title.startswith("All") else few
            kinds = {k: "new" if k in left_out else "known" if k in shown else "not shown" for k in case.model.labels}
            named = [replace(e, segments=tuple(s for s in e.segments if s.label in kinds)) for e in case.later]
            rows[case.title].add(named, decoded, kinds)
            if case.is_tested_on_life and study.life:
                rows[case.title].false_sets_per_hour.append(study.false_sets_per_hour(case.model, life))
    header = [
        "Model and later sessions",
        "Event F1",
        "New: found",
        "Not shown: found",
        "Counted within one",
        "False sets an hour on shifts: mean (worst person)",
    ]
    table = markdown_table(header, [[title, *row.cells()] for title, row in rows.items()])
    return f"### Adapted to one visit: {study.title}\n\n{len(people)} people. {NOTE}\n\n{table}"


if __name__ == "__main__":
    write_study_section(section)
