import numpy as np
import pytest

from rhomolo_mcp.mcp.kernels import MANY_POWERS, OPERATIONS

EXPONENTS = [-10, -9, -3, -1, 0, 0.5, 1, 2, 9, 2.000001, np.nan, np.inf, [[2], [2]], [[2], [3]]]


@pytest.mark.parametrize("exponent", EXPONENTS, ids=str)
def test_powers_of_many_numbers_are_numpys_even_in_place(exponent):
    power, exponent = OPERATIONS["pow"][0], np.array(exponent, float)
    base = np.append([0, -1.5, np.inf, np.nan, 1e-200, 1e200], np.linspace(0.1, 3, MANY_POWERS))
    with np.errstate(all="ignore"):
        expected, before = base**exponent, base.copy()
        np.testing.assert_allclose(power(base, exponent), expected, rtol=1e-14, strict=True)
        np.testing.assert_array_equal(base, before)
        own = np.broadcast_to(base, expected.shape).copy()
        power(own, exponent, out=own)
    np.testing.assert_allclose(own, expected, rtol=1e-14)
