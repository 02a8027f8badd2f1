"""alone.py OUT DATA DRAWS...: a section on a person's later sessions, by a model of their first session alone."""

from dataclasses import replace

import numpy as np
from steps.left_out import Person, Study, write_study_section

from actdec.toolkit.corpus import Entry
from actdec.toolkit.scores import decimal, evaluate, markdown_table, pooled
from actdec.toolkit.systems import decode_entries, trained_model

EVERY = 4  # one person in so many also gets a day of life
NOTE = f"""\
`actdec train` on one session with one set of each exercise, with no flags unless the run has mixtures alone.
For one person in {EVERY}, it is repeated with one nurse's longest shift added as a day of their ordinary life.
False sets are counted on the other nurses' shifts."""


def figures_of(person: Person, study: Study, days: list[Entry], tested_life: list[Entry]) -> tuple[float, float]:
    """The event F1, and the false sets an hour."""
    own = [person.visit, *(replace(day, subject=person.visit.subject) for day in days)]
    model = trained_model(own, study.jobs, preset="gmm" if person.draw.model.settings.emissions == "gmm" else "auto")
    event_f1 = pooled(evaluate(person.later, decode_entries(model, person.later, study.jobs))).event_f1
    return event_f1, study.false_sets_per_hour(model, tested_life) if tested_life else np.nan


def row_of(title: str, figures: list[tuple[float, float]]) -> list[object]:
    event_f1, false_sets = np.array(figures).T
    cells = decimal(event_f1.mean()), decimal(event_f1.min()), f"{false_sets.mean():.2f}", f"{false_sets.max():.2f}"
    return [title, len(figures), *cells]


def section(study: Study) -> str:
    people = list({person.visit.name: person for person in study.people()}.values())
    days = sorted(study.life, key=lambda entry: entry.recording.measure_duration_s())[-1:]
    tested_life = [entry for entry in study.life if entry.subject != days[0].subject]
    alone = [figures_of(person, study, [], tested_life) for person in people]
    rows = [row_of("The visit alone", alone)]
    if tested_life:
        with_day = [figures_of(person, study, days, tested_life) for person in people[::EVERY]]
        rows += [row_of("The same, for some", alone[::EVERY]), row_of("Those with a day of life", with_day)]
    header = ["Trained on", "People", "Mean event F1", "Lowest", "Mean false sets an hour", "Highest"]
    return f"### With no study's model: {study.title}\n\n{NOTE}\n\n{markdown_table(header, rows)}"


if __name__ == "__main__":
    write_study_section(section)
