"""The hapt recipe's mean average precision, against its definition spelled out on whole seconds."""

import importlib.util
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from actdec.decoder.corpus.records import Entry, Segment
from actdec.frontend.readers.arrays import array_recording


@pytest.fixture(scope="module")
def bock(recipes):
    spec = importlib.util.spec_from_file_location("bock", recipes / "hapt/local/bock.py")
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(recipes)
        spec.loader.exec_module(module := importlib.util.module_from_spec(spec))
    return module


def entry(name, segments):
    return Entry(array_recording(np.zeros((9, 1)), 1, ["x"], name), "1", tuple(segments))


def random_segments(random):
    edges = np.cumsum(random.integers(1, 9, 12)).tolist()
    return [Segment(a, b - a, "ab"[random.integers(2)], None, random.random()) for a, b in pairwise(edges)]


def hit_count(true, found, least):
    """Each of `found` in turn takes the free true segment with which it shares most. Both are (name, seconds)."""
    free = list(true)
    for name, seconds in found:
        shares = [Fraction(len(seconds & other), len(seconds | other)) * (own == name) for own, other in free]
        if shares and max(shares) >= least:
            free.pop(shares.index(max(shares)))
    return len(true) - len(free)


def brute_force(reference, decoded, label, least):
    """The mean, over each recall that can be had, of the best precision of any cut-off that reaches it."""

    def spelled(by_name):
        own = [(-s.confidence, name, s) for name, segments in by_name.items() for s in segments if s.label == label]
        return [(name, set(range(s.onset_s, s.end_s))) for _, name, s in sorted(own)]

    true, found = spelled(reference), spelled(decoded)
    hits = {
        kept: hit_count(sorted(true, key=lambda each: min(each[1])), found[:kept], least)
        for kept in range(1, len(found) + 1)
    }
    return np.mean(
        [max([n / kept for kept, n in hits.items() if n >= wanted], default=0) for wanted in range(1, len(true) + 1)]
    )


@given(st.integers(0, 999))
def test_the_mean_average_precision_is_that_of_its_definition(bock, seed):
    random = np.random.default_rng(seed)
    reference, decoded = ({name: random_segments(random) for name in ("one", "two")} for _ in range(2))
    expected = [brute_force(reference, decoded, label, Fraction(n, 10)) for label in "ab" for n in range(3, 8)]
    entries = [entry(name, segments) for name, segments in reference.items()]
    assert bock.mean_average_precision(entries, decoded) == pytest.approx(np.mean(expected))


def test_a_false_segment_costs_only_those_that_are_less_sure(bock):
    true = [Segment(0, 10, "a", None, 0.9), Segment(20, 10, "a", None, 0.5)]
    found = [{"one": [*true, Segment(40, 10, "a", None, confidence)]} for confidence in (0.1, 0.7, 1.0)]
    figures = [bock.mean_average_precision([entry("one", true)], decoded) for decoded in (*found, {})]
    assert figures == pytest.approx([1, 5 / 6, 2 / 3, 0])
