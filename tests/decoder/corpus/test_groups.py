from collections import Counter
from dataclasses import replace
from datetime import datetime

import numpy as np
import pytest

from actdec import ActdecError, Segments
from actdec.base import linkage
from actdec.decoder.corpus.groups import grouped
from actdec.decoder.corpus.records import OTHER_EXERCISE, Segment
from actdec.decoder.corpus.results import read_other, read_rejected, read_results, write_results


def sets_of(kinds, seed=0):
    """A set of each of these exercises. Its repetitions tell which it is."""
    vectors = np.eye(32)[kinds] + np.random.default_rng(seed).normal(0, 0.06, (len(kinds), 32))
    vectors /= np.linalg.norm(vectors, axis=1, keepdims=True)
    return [
        Segment(30.0 * index, 20, OTHER_EXERCISE, int(kind), 0.9, group=0, vector=tuple(vector))
        for index, (kind, vector) in enumerate(zip(kinds, vectors, strict=True))
    ]


def numbers(by_recording):
    return {name: [each.group for each in own] for name, own in by_recording.items()}


def test_like_sets_share_a_group_over_recordings_and_the_largest_is_first():
    run = {"b": sets_of([5, 7, 7]), "a": [*sets_of([3, 7, 5], 1), Segment(100, 5, OTHER_EXERCISE)], "c": []}
    assert numbers(grouped(run)) == {"b": [2, 1, 1], "a": [3, 1, 2, None], "c": []}


@pytest.mark.parametrize("most_linked", [2000, 25])
@pytest.mark.parametrize("seed", range(3))
def test_groups_are_the_exercises_in_any_order_of_recordings(seed, most_linked, monkeypatch):
    monkeypatch.setattr(linkage, "_MOST_LINKED", most_linked)
    rng = np.random.default_rng(seed)
    run = {f"day{day}": sets_of(np.minimum(rng.geometric(0.2, 20), 31), day) for day in range(15)}
    result = grouped(run)
    sets = [each for own in result.values() for each in own]
    sizes = Counter(each.group for each in sets)
    assert len({(each.group, each.repetitions) for each in sets}) == len(sizes) == len({s.repetitions for s in sets})
    assert [sizes[number + 1] for number in range(len(sizes))] == sorted(sizes.values(), reverse=True)
    assert grouped({name: run[name] for name in rng.permutation(list(run))}) == result == grouped(result)


def test_no_group_spans_two_models():
    first, second = {"a": sets_of([1, 2])}, {"b": sets_of([1, 1]), "a": sets_of([2])}
    assert numbers(grouped(first, second)) == {"a": [2, 3, 4], "b": [1, 1]}
    assert numbers(grouped(grouped(first), grouped(second))) == {"a": [2, 3, 4], "b": [1, 1]}


@pytest.mark.parametrize("vector", [(), (0.0,) * 32, (np.nan,) * 32, (1.0,)])
def test_a_set_without_a_usable_vector_is_alone(vector):
    first, *others = sets_of([1, 1, 1])
    assert numbers(grouped({"a": [replace(first, vector=vector), *others]})) == {"a": [2, 1, 1]}


def test_other_exercise_has_a_table_of_its_own(tmp_path):
    taught, rejected = Segment(100, 5, OTHER_EXERCISE), Segment(200, 5, OTHER_EXERCISE)
    other = [replace(each, clock=datetime(2024, 3, 1, 9)) for each in sets_of([4, 2, 2])]
    write_results(tmp_path, {"a": [taught]}, {"a": [rejected, *other]})
    assert (read_results(tmp_path), read_rejected(tmp_path)) == ({"a": [taught]}, {"a": [rejected]})
    expected = [replace(each, group=group, vector=()) for each, group in zip(other, [2, 1, 1], strict=True)]
    assert read_other(tmp_path) == {"a": expected}
    write_results(tmp_path, {"a": []}, {})
    assert (tmp_path / "other.tsv").read_text() == "recording\tonset\tduration\tlabel\trepetitions\tconfidence\tgroup\n"
    assert read_other(tmp_path) == read_other(tmp_path / "none") == {}


@pytest.mark.parametrize("group", ["", "0", "-1", "1.5", "squat"])
def test_a_group_is_a_number_from_one(tmp_path, group):
    (tmp_path / "other.tsv").write_text(f"recording\tonset\tduration\tlabel\tgroup\na\t1\t2\tx\t{group}\n")
    with pytest.raises(ActdecError, match=r"other\.tsv, line 2.*`group`"):
        read_other(tmp_path)


def test_a_group_may_be_saved_as_a_decimal(tmp_path):
    (tmp_path / "other.tsv").write_text("recording\tonset\tduration\tlabel\tgroup\na\t1\t2\tx\t3.0\n")
    assert numbers(read_other(tmp_path)) == {"a": [3]}


def test_python_has_other_exercise_beside_the_rejected():
    rejected = Segment(200, 5, "squat")
    found = Segments([Segment(100, 5, "squat")], rejected=[rejected, *sets_of([4, 2, 2])])
    assert found.rejected == [rejected]
    assert found.other.to_dict()["group"] == [2, 1, 1]
    assert "group" not in found.to_dict()
    assert Segments().other.to_dict()["group"] == []
