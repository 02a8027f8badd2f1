import math

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment
from sklearn.metrics import confusion_matrix, f1_score

from actdec.decoder.corpus.records import BACKGROUND, Segment
from actdec.decoder.scoring.measures import Tally, match_events, tally

TICKS, TICK_S = 120, 0.1
LABELS = ["a", "b", BACKGROUND]


def random_track(rng):
    cuts = [0, *np.sort(rng.choice(np.arange(2, TICKS, 2), 11, replace=False)), TICKS]
    return [(cuts[k], cuts[k + 1], LABELS[rng.integers(3)]) for k in range(12) if rng.random() < 0.8]


def segments_of(track):
    return [Segment(start * TICK_S, (end - start) * TICK_S, label) for start, end, label in track]


def frames_of(track):
    frames = np.full(TICKS, "", object)
    for start, end, label in track:
        frames[start:end] = label
    return frames


@pytest.mark.parametrize("unlabelled", [False, True])
def test_frame_measures_agree_with_scikit_learn(unlabelled):
    rng, total, true, found = np.random.default_rng(0), Tally(), [], []
    for _ in range(20):
        reference, decoded = random_track(rng), random_track(rng)
        total += tally(segments_of(reference), segments_of(decoded)[::-1], TICKS * TICK_S, unlabelled)
        scored = (frames_of(reference) != "") | (not unlabelled)
        true += [label or BACKGROUND for label in frames_of(reference)[scored]]
        found += [label or BACKGROUND for label in frames_of(decoded)[scored]]
    assert total.frame_f1 == pytest.approx(f1_score(true, found, average="macro"))
    ours = [[total.time_confusion_s[row, column] for column in LABELS] for row in LABELS]
    np.testing.assert_allclose(ours, confusion_matrix(true, found, labels=LABELS) * TICK_S)


def test_hits_are_as_many_as_the_best_assignment_finds():
    def same_event(first, second):
        one, other = set(range(*first[:2])), set(range(*second[:2]))
        return first[2] == second[2] != BACKGROUND and 2 * len(one & other) >= len(one | other)

    rng = np.random.default_rng(1)
    for _ in range(300):
        reference, decoded = random_track(rng), random_track(rng)
        allowed = np.array([[same_event(true, found) for found in decoded] for true in reference])
        best = allowed[linear_sum_assignment(allowed, maximize=True)].sum()
        pairs = match_events(segments_of(reference), segments_of(decoded))
        scores = tally(segments_of(reference), segments_of(decoded), TICKS * TICK_S)
        assert len(pairs) == scores.hits == best
        assert all(allowed[pair] for pair in pairs)
        assert scores.event_f1 == pytest.approx(2 * best / sum(each[2] != BACKGROUND for each in reference + decoded))


def test_each_kind_of_error_is_counted_once():
    reference = [Segment(0, 4, "a"), Segment(5, 2, "a"), Segment(8, 2, "b"), Segment(20, 2, "b")]
    decoded = [Segment(0.5, 4.5, "a"), Segment(5, 2, "b"), Segment(12, 1, "a")]
    scores = tally(reference, decoded, 30)
    assert (scores.hits, scores.substitutions, scores.deletions, scores.insertions) == (1, 1, 2, 1)
    assert (scores.boundary_error_s, scores.accuracy) == (0.75, 0.25)
    assert scores.events_of("a").f1 == 0.5


def test_of_two_exact_halves_the_right_label_wins():
    assert match_events([Segment(0, 2, "a")], [Segment(0, 1, "b"), Segment(1, 1, "a")]) == [(0, 1)]
    assert tally([Segment(0, 2, "a")], [Segment(0, 1, "a"), Segment(1, 1, "a")], 2).insertions == 1


def test_unlabelled_time_holds_no_insertions_but_marked_background_does():
    reference = [Segment(0, 2, "a"), Segment(10, 5, BACKGROUND)]
    decoded = [Segment(0, 5, "a"), Segment(6, 4.5, "a"), Segment(11, 2, "a")]
    scores = tally(reference, decoded, 20, unlabelled=True)
    assert (scores.hits, scores.insertions) == (1, 1)


def test_background_is_no_class_where_the_reference_has_none():
    assert tally([Segment(0, 100, "a")], [Segment(0, 99, "a")], 100).frame_f1 == pytest.approx(198 / 199)


def test_time_past_the_end_is_not_scored():
    assert tally([Segment(8, 9, "a")], [Segment(8, 2, "a")], 10).event_f1 == 1


def test_nothing_to_measure_is_not_a_score():
    assert math.isnan(Tally().event_f1)
    assert tally([Segment(0, 1, "a")], [], 2).event_f1 == 0


def test_counts_are_judged_on_the_hits_that_have_them():
    counts = [(10, 10), (10, 9), (5, 9), (None, 3), (8, None)]
    true, found = ([Segment(10 * i, 8, "ab"[i > 1], pair[side]) for i, pair in enumerate(counts)] for side in (0, 1))
    scores = tally([*true, Segment(60, 8, "a", 10)], [*found, Segment(60, 8, "b", 10)], 70)
    assert (scores.count_exact, scores.count_within_one, scores.count_mean_error) == (1 / 3, 2 / 3, 5 / 3)
    assert ((scores + scores).counts.sets, (scores + scores).counts_of("b").mean) == (6, 4)


def test_false_sets_are_those_where_no_exercise_is_known_to_be():
    found = [Segment(0, 10, "a"), Segment(20, 10, "a"), Segment(40, 10, BACKGROUND)]
    workout, unknown = tally(found[:1], found, 3600), tally([], found, 3600, unlabelled=True)
    total = workout + unknown + tally([], found, 3600) + tally([Segment(0, 5, BACKGROUND)], found[1:], 1800)
    assert (total.false_sets, total.false_sets_per_hour, total.insertions) == (3, 2, 4)
    assert total.event_f1 < total.event_f1_with_exercise == workout.event_f1
