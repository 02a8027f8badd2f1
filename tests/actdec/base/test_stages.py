from concurrent.futures import Future

from hypothesis import given
from hypothesis import strategies as st

from actdec.base.stages import Sharing, Stage, batching, pull, push


class AtOnce:
    is_remote = False

    def __init__(self, count):
        self.count, self.task_count = count, 0

    def submit(self, task, is_shared):
        self.task_count += 1
        (future := Future()).set_result(task(None))
        return future


def squares_of_pair_sums():
    sharing = Sharing(lambda pair: lambda caller: sum(pair), lambda pair, total: [total**2])
    return [batching(lambda number: 1, 2), Stage(lambda pair: [sum(pair) ** 2], sharing=sharing)]


@given(st.lists(st.integers(0, 99), max_size=30), st.sampled_from([None, AtOnce(1), AtOnce(3)]))
def test_pulling_and_pushing_give_the_same(numbers, workers):
    expected = [sum(numbers[start : start + 2]) ** 2 for start in range(0, len(numbers), 2)]
    assert list(pull(squares_of_pair_sums(), numbers, workers)) == expected
    stages = squares_of_pair_sums()
    assert [out for number in numbers for out in push(stages, [number])] + push(stages, [], ends=True) == expected


def test_workers_are_never_far_ahead():
    next(pull(squares_of_pair_sums(), range(1000), workers := AtOnce(3)))
    assert workers.task_count == 6


class Stalled(AtOnce):
    """Begins every third task, and ends it only once its result is asked for."""

    def submit(self, task, is_shared):
        self.task_count += 1
        future = Future()
        if self.task_count % 3 == 0:
            future.set_running_or_notify_cancel()
            future.result = lambda: task(None)
        return future


@given(st.lists(st.integers(0, 99), max_size=30))
def test_the_caller_does_what_no_worker_has_begun(numbers):
    assert list(pull(squares_of_pair_sums(), numbers, Stalled(2))) == list(pull(squares_of_pair_sums(), numbers))
