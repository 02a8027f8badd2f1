"""untaught.py OUT DATA DRAWS...: a section on the sets of exercises that a model was never taught."""

from collections import Counter, defaultdict

from steps.left_out import Draw, Study, covered, decoded_and_other, write_study_section

from actdec.toolkit.scores import as_text, markdown_table, percent
from actdec.toolkit.systems import decode_entries, with_search_flags

MOST_PAIRS = 6
NOTE = """\
A set is in a table if a row covers it with an intersection over union of at least 0.5, under any name. "Off" is the
same model with `--untaught off`. The loss is the share of the taught sets that are hits without the second question,
less the share with it. The groups are those of all of a draw's test subjects together. Their purity is the share of
the rows of `other.tsv` that are their group's commonest exercise."""


def counts_of(draw: Draw, study: Study, mistaken: Counter[tuple[str, str]]) -> Counter[str]:
    """`mistaken` counts each pair of an untaught exercise and the name that it got."""
    decoded, other = decoded_and_other(draw.model, draw.entries, study.jobs)
    off = decode_entries(with_search_flags(draw.model, untaught="off"), draw.entries, study.jobs)
    counts = Counter("untaught" if label in draw.left_out else "taught" for e in draw.entries for label in e.labels)
    for name, found in (("on", decoded), ("off", off), ("other", other)):
        pairs = covered(draw.entries, found)
        counts[f"untaught {name}"] = sum(true.label in draw.left_out for true, _ in pairs)
        counts[f"hits {name}"] = sum(true.label == row.label for true, row in pairs)
    mistaken.update(
        (true.label, row.label) for true, row in covered(draw.entries, decoded) if true.label in draw.left_out
    )
    by_group: dict[int | None, Counter[str]] = defaultdict(Counter)
    for true, row in covered(draw.entries, other):
        by_group[row.group][true.label] += 1
        if true.repetitions and row.repetitions:
            counts.update({"counted": 1, "within one": int(abs(true.repetitions - row.repetitions) <= 1)})
    counts["rows"], counts["pure"] = sum(map(len, other.values())), sum(max(own.values()) for own in by_group.values())
    counts["groups"] = len({row.group for own in other.values() for row in own})
    if study.life:
        false_sets, false_other = decoded_and_other(draw.model, study.life, study.jobs)
        counts["false"], counts["false other"] = (sum(map(len, own.values())) for own in (false_sets, false_other))
    return counts


def column_of(counts: Counter[str], life_hours: float) -> dict[str, object]:
    def share(part: int, whole: str) -> str:
        return percent(part / counts[whole]) if counts[whole] else "n/a"

    column = {
        "Untaught sets": counts["untaught"],
        "With a taught name, off": share(counts["untaught off"], "untaught"),
        "With a taught name": share(counts["untaught on"], "untaught"),
        "In segments.tsv or other.tsv": share(counts["untaught on"] + counts["untaught other"], "untaught"),
        "Taught sets found, off": share(counts["hits off"], "taught"),
        "Loss of taught sets": share(counts["hits off"] - counts["hits on"], "taught"),
        "Groups": counts["groups"],
        "Their purity": share(counts["pure"], "rows"),
        "Other sets counted within one": share(counts["within one"], "counted"),
    }
    in_life = {"segments.tsv": "false", "other.tsv": "false other"} if life_hours else {}
    return column | {
        f"Sets an hour in {file}, on shifts": f"{counts[k] / life_hours:.2f}" for file, k in in_life.items()
    }


def section(study: Study) -> str:
    mistaken, hours = Counter[tuple[str, str]](), study.life_hours()
    by_draw = [counts_of(draw, study, mistaken) for draw in study.draws]
    total = Counter({key: sum(own[key] for own in by_draw) for counts in by_draw for key in counts})
    columns = [*(column_of(counts, hours) for counts in by_draw), column_of(total, hours * len(by_draw))]
    header = ["Measure", *(f"Draw {number}" for number, _ in enumerate(by_draw, start=1)), "All"]
    left_out = (f"- Draw {n} leaves out {as_text(', '.join(d.left_out))}." for n, d in enumerate(study.draws, start=1))
    sets = Counter(label for draw in study.draws for e in draw.entries for label in e.labels if label in draw.left_out)
    pairs = [[true, name, f"{count} of {sets[true]}"] for (true, name), count in mistaken.most_common(MOST_PAIRS)]
    parts = [
        f"### Untaught exercises: {study.title}",
        "\n".join(left_out),
        NOTE,
        markdown_table(header, [[title, *(column[title] for column in columns)] for title in columns[0]]),
        markdown_table(["Untaught exercise", "Taken for", "Sets"], pairs),
    ]
    return "\n\n".join(parts)


if __name__ == "__main__":
    write_study_section(section)
