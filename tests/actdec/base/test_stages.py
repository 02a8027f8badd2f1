from hypothesis import given
from hypothesis import strategies as st

from actdec.base.stages import Stage, pull, push


def squares_of_pair_sums():
    held = []

    def pair(number):
        held.append(number)
        return [held.pop() + held.pop()] if len(held) == 2 else []

    return [Stage(pair, held.copy, ends_a_thread=True), Stage(lambda number: [number**2], is_stateless=True)]


@given(st.lists(st.integers(0, 99), max_size=30), st.integers(1, 3))
def test_pulling_and_pushing_give_the_same(numbers, jobs):
    expected = [sum(numbers[start : start + 2]) ** 2 for start in range(0, len(numbers), 2)]
    assert list(pull(squares_of_pair_sums(), numbers, jobs)) == expected
    stages = squares_of_pair_sums()
    assert [out for number in numbers for out in push(stages, [number])] + push(stages, [], ends=True) == expected
