import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from scipy.spatial.distance import cdist

from denguecast.forecast.forecasters.local import Local


@given(st.lists(st.integers(0, 4000), min_size=3, max_size=30, unique=True), st.integers(0, 40))
def test_the_kernel_equals_its_definition(weeks, columns):
    local, weeks, count = Local(), np.sort(weeks), len(weeks) - 1
    scaled, sloped = np.random.default_rng(0).normal(size=(2, len(weeks), columns))
    expected = (
        np.exp(-local.similarity * cdist(scaled, scaled[:count], "sqeuclidean"))
        + local.linear * sloped @ sloped[:count].T
        + local.drift * np.exp(-abs(weeks[:, None] - weeks[:count]) / local.drift_weeks)
    )
    np.testing.assert_allclose(local._kernel(scaled, sloped, weeks, count), expected, atol=1e-12)
