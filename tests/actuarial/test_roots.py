import math

import pytest

from profitframe.actuarial.roots import root_between


@pytest.mark.parametrize(
    ("function", "root", "most_trials"),
    [
        (lambda x: x * x - 2, math.sqrt(2), 10),
        (lambda x: 0.25 - math.exp(-x), math.log(4), 10),
        (lambda x: (x - 1.1) ** 9, 1.1, 45),
        (lambda x: 1 if x < 0.7 else -3, 0.7, 45),
        (lambda x: x, 0, 2),
        (lambda x: 2 - x, 2, 2),
    ],
)
def test_smooth_flat_and_stepped_functions(function, root, most_trials):
    trials = []

    def counted(x):
        trials.append(x)
        return function(x)

    assert root_between(counted, 0, 2, 1e-10, 1e-12) == pytest.approx(root, rel=1e-10)
    assert len(trials) <= most_trials
