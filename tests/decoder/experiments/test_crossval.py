from dataclasses import replace

import pytest

from actdec.base.errors import ActdecError
from actdec.decoder.experiments import crossval
from actdec.decoder.experiments.crossval import fold_of_subjects, folds_by_subject, without_activities
from actdec.decoder.model.file import model_bytes
from actdec.decoder.training.request import make_request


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


def test_folds_in_workers_give_the_same_models_and_segments(corpus, monkeypatch):
    flags = {"examples": 3000, "seed": 1, "score_scale": 1, "entry_penalty": 20, "confidence": "none", "adapt": 1}
    folds, request = folds_by_subject(corpus, 2, seed=0), make_request([], flags | {"second_pass": "off"})

    def results(jobs):
        return [(each.fold, model_bytes(each.model), each.decoded) for each in crossval.run_folds(folds, request, jobs)]

    here = results(1)
    monkeypatch.setattr(crossval, "is_worth_workers", lambda recordings: True)
    monkeypatch.setattr(crossval, "train_model", None)  # only a worker still has it
    assert results(2) == here
