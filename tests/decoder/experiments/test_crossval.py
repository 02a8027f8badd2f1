from dataclasses import replace

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.experiments.crossval import fold_of_subjects, folds_by_subject, without_activities


@pytest.fixture
def nurses(unseen):
    return [replace(unseen, subject=f"0 nurse {number}", segments=()) for number in range(5)]


def subjects(entries):
    return {entry.subject for entry in entries}


@pytest.mark.parametrize("count", [0, 2, 3, 9])
def test_subjects_without_exercise_are_dealt_evenly_and_move_nobody(corpus, nurses, count):
    alone, folds = (folds_by_subject(entries, count, seed=1) for entries in (corpus, [*nurses, *corpus]))
    assert [subjects(fold.test) - subjects(nurses) for fold in folds] == [subjects(fold.test) for fold in alone]
    dealt = [len(subjects(fold.test) & subjects(nurses)) for fold in folds]
    assert (sum(dealt), max(dealt) - min(dealt)) == (5, 1)
    for fold in folds:
        assert subjects(without_activities(fold, set()).train) == subjects([*nurses, *corpus]) - subjects(fold.test)


def test_no_fold_lacks_exercise_to_train_on(corpus, nurses):
    with pytest.raises(ActdecError, match="with labelled exercise"):
        folds_by_subject([corpus[0], *nurses], 5, seed=0)
    with pytest.raises(ActdecError, match="no subject with labelled exercise"):
        fold_of_subjects([corpus[0], *nurses], {corpus[0].subject})
