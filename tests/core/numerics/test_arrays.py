import numpy as np
import pytest

from gofdist.core.numerics.arrays import down_columns


@pytest.mark.parametrize("ufunc", [np.add, np.minimum, np.maximum])
@pytest.mark.parametrize("shape", [(3, 8), (1000, 1), (1024, 8), (1001, 7), (999, 300), (9, 0)])
def test_folding_rows_gives_numpys_answer(ufunc, shape):
    array = np.random.default_rng(1).normal(size=shape)
    array[-1, 1:2] = np.nan
    np.testing.assert_allclose(down_columns(ufunc, array), ufunc.reduce(array), rtol=1e-10)
