import numpy as np
import pytest
from numpy.testing import assert_array_equal

from sklearn_tfeeg.plotting import plot_predictions

figures = pytest.importorskip("matplotlib.figure")


def test_a_hypnogram_has_wake_on_top_and_leaves_gaps_blank():
    ax = plot_predictions(["N2", "W", "REM"], [30, 0, 120], 30, ax=figures.Figure().subplots())
    assert [label.get_text() for label in ax.get_yticklabels()] == ["W", "REM", "N2"]
    assert ax.yaxis_inverted()
    times, rows = ax.lines[0].get_data()
    assert_array_equal(times, [0, 30, 30, 30, 60, 60, 120, 150, 150])
    assert_array_equal(rows, [0, 0, 0, 2, 2, np.nan, 1, 1, np.nan])


def test_what_cannot_be_drawn_is_refused():
    with pytest.raises(ValueError, match="every predicted class"):
        plot_predictions(["a", "b"], [0, 1], 1, classes=["a"])
    with pytest.raises(ValueError, match="one entry for each epoch"):
        plot_predictions([1.0, 2.0], [0], 1)
