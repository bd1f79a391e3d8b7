import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import labkit as lk
from tests.reference import intervals as literal


@given(st.lists(st.integers(-4, 4), min_size=2, max_size=40), st.integers(1, 6))
@pytest.mark.parametrize(("offset", "scale"), [(0, 1), (1e9, 1), (0, 2.0**1021), (0, 2.0**-900)])
def test_each_rule_equals_its_definition(offset, scale, x, crossings):
    moved = offset + scale * np.array(x)
    assert lk.classical_cut(moved, "conway") == literal.conway(x)
    assert lk.classical_cut(moved, "gafarian") == literal.gafarian(x)
    assert lk.classical_cut(moved, "fishman", crossings=crossings) == literal.fishman(x, crossings)


@pytest.mark.parametrize("rule", ["conway", "gafarian", "fishman"])
@pytest.mark.parametrize("x", [range(500), [0.1] * 500])
def test_a_rule_that_never_fires_gives_none(rule, x):
    assert lk.classical_cut(x, rule) is None


def test_bad_input():
    with pytest.raises(ValueError, match="conway, gafarian, fishman"):
        lk.classical_cut([1, 2], "mser")
    with pytest.raises(ValueError, match="Leave it out"):
        lk.classical_cut([1, 2], "conway", crossings=3)
    with pytest.raises(ValueError, match="at least 1"):
        lk.classical_cut([1, 2], "fishman", crossings=0)
