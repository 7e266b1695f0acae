import numpy as np
import pytest

from sklearn_tfeeg._core.groups import stretches


def test_a_plain_group_is_one_stretch():
    assert stretches(["b", "a", "b"], 3).tolist() == [1, 0, 1]
    assert stretches(None, 3).tolist() == [0, 0, 0]
    with pytest.raises(ValueError, match="each of the 3 epochs"):
        stretches(np.arange(4), 3)
