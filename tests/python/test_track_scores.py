import sys
from pathlib import Path

import numpy as np
import pytest

sys.path.insert(0, str(Path(__file__).parents[2] / "bench"))
from track_scores import errors_of_static, errors_of_tracked


def test_hindsight_takes_the_nearest_profile_and_foresight_yesterdays():
    # Flat days, so an error is a plain difference. The second customer changes, and the third has a gap.
    loads = np.array([[0.0, 1.0, np.nan], [0.1, 0.3, 1.0]])[:, :, None].repeat(2, axis=2)
    profiles = [{1: np.zeros(2), 2: np.ones(2)}, {1: np.full(2, 0.2), 2: np.ones(2)}]
    labels = np.array([[1, 2, 0], [1, 2, 2]])
    assert errors_of_tracked(loads, labels, profiles, 1) == pytest.approx((0.1, 0.4))
    assert errors_of_static(loads, np.array([[0.0, 0.0], [1.0, 1.0]]), 1) == pytest.approx((0.2, 0.4))
