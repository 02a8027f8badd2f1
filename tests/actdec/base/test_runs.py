from itertools import groupby

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from actdec.base.runs import runs_of


@given(st.lists(st.booleans()))
def test_runs_are_those_of_groupby(values):
    groups = [list(rows) for is_in, rows in groupby(range(len(values)), values.__getitem__) if is_in]
    assert runs_of(np.array(values, bool)) == [(rows[0], rows[-1] + 1) for rows in groups]
