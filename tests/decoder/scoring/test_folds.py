from collections import Counter

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.scoring.folds import random_folds, subject_folds

SUBJECTS = [str(1 + index % 11) for index in range(40)]


def test_subject_folds_test_everything_once_and_never_split_a_subject():
    folds = subject_folds(SUBJECTS, 4, seed=0)
    assert sorted(index for fold in folds for index in fold) == list(range(40))
    assert sorted(len({SUBJECTS[index] for index in fold}) for fold in folds) == [2, 3, 3, 3]
    assert folds == subject_folds(SUBJECTS, 4, seed=0) != subject_folds(SUBJECTS, 4, seed=1)


@pytest.mark.parametrize("count", [0, 11, 50])
def test_leaving_one_out_goes_in_the_order_of_the_numbers(count):
    tested = [{SUBJECTS[index] for index in fold} for fold in subject_folds(SUBJECTS, count, seed=3)]
    assert tested == [{str(number)} for number in range(1, 12)]


def test_random_folds_are_stratified():
    labels = ["a"] * 23 + ["b"] * 10 + ["rare"] * 2
    folds = random_folds(labels, 5, seed=0)
    assert sorted(index for fold in folds for index in fold) == list(range(35))
    for fold in folds:
        counts = Counter(labels[index] for index in fold)
        assert (len(fold), counts["b"]) == (7, 2)
        assert counts["rare"] <= 1
    assert folds == random_folds(labels, 5, seed=0) != random_folds(labels, 5, seed=1)


@pytest.mark.parametrize(("subjects", "count", "message"), [(["1", "1"], 5, "two subjects"), (SUBJECTS, 1, "--folds")])
def test_impossible_folds_are_refused(subjects, count, message):
    with pytest.raises(ActdecError, match=message):
        subject_folds(subjects, count, seed=0)
