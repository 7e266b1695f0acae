"""A recording's channels, matched to a model's."""

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.io._montage import match_channels

SITES = ["Fp1", "F7", "T7", "P7", "O1", "Cz", "T8", "P8"]


def made(wanted, available, rows):
    montage = match_channels(wanted, available)
    return montage.apply(np.array(rows, float)[montage.used])


@pytest.mark.parametrize(
    "name", ["t7", "T3", "EEG T3-Ref", "EEG T7-REF", "T7..", "EEG_T3", "EEG-T7", " T3 - LE"]
)
def test_spellings(name):
    assert made(["T7"], ["Cz", name], [[1], [2]]) == 2
    assert made([name], ["Cz", "T7"], [[1], [2]]) == 2


@pytest.mark.parametrize("seed", range(20))
def test_any_pair_comes_from_any_connected_montage(seed):
    rng = np.random.default_rng(seed)
    volts, order = rng.normal(size=(len(SITES), 5)), rng.permutation(len(SITES))
    tree = [rng.permutation([order[i], order[rng.integers(i)]]) for i in range(1, len(SITES))]
    pairs = [rng.choice(len(SITES), 2, replace=False) for _ in range(6)]
    wanted = [f"{SITES[a]}-{SITES[b]}".upper() for a, b in pairs]
    expected = [volts[a] - volts[b] for a, b in pairs]
    names = [f"EEG {SITES[a]}-{SITES[b]}".replace("T7", "T3").replace("P8", "T6") for a, b in tree]
    assert_allclose(made(wanted, names, [volts[a] - volts[b] for a, b in tree]), expected)
    assert_allclose(made(wanted, [f"EEG {SITES[i]}-Ref" for i in order], volts[order]), expected)


def test_pairs_as_the_reader_names_them():
    assert made(["EEG C3-Ref-EEG Cz-Ref"], ["Cz", "C3"], [[1], [5]]) == 4
    assert made(["C3-A1-C4-A2"], ["C3", "A1", "C4", "A2"], [[8], [4], [2], [1]]) == 3


def test_repeated_names():
    assert made(["T8-P8-0", "T8-P8-1"], ["T4-T6"], [[3]]).tolist() == [[3], [3]]
    assert made(["T8-P8"], ["--0", "T8-P8-0", "--1", "T8-P8-1"], [[0], [3], [0], [3]]) == 3


@pytest.mark.parametrize(
    ("wanted", "available"),
    [
        ("C3", ["C3-Cz", "C4"]),
        ("C3-C4", ["C3-Ref", "C4-LE"]),
        ("C3-C4", ["C3-A2", "C4-A1"]),
        ("EEG-2", ["EEG-0", "EEG-1"]),
        ("Left-2", ["Left-1", "Right-1", "Right-2"]),
        ("A1-2", ["A1", "A1-3"]),
    ],
)
def test_what_cannot_be_derived_is_named(wanted, available):
    with pytest.raises(ValueError, match=rf"channel\(s\) {wanted}, which"):
        match_channels([wanted], available)


def test_unnamed_channels_go_by_count():
    assert made(["ch0", "ch1"], ["C4", "C3"], [[1], [2]]).tolist() == [[1], [2]]
    assert made(["C4", "C3"], ["ch0", "ch1"], [[1], [2]]).tolist() == [[1], [2]]
    assert made(["ch2"], ["ch0", "ch1", "ch2"], [[1], [2], [3]]) == 3
    with pytest.raises(ValueError, match="needs 2 .* has 3"):
        match_channels(["ch0", "ch1"], ["ch0", "ch1", "ch2"])


def test_nan_stays_where_it_is_used():
    found = made(["C3-Cz", "C4-Cz"], ["C3", "C4", "Cz"], [[np.nan], [3], [1]])
    assert_array_equal(found, [[np.nan], [2]])


def test_another_reference_warns():
    with pytest.warns(UserWarning, match="another reference"):
        match_channels(["C3-Avg"], ["C3-LE"])
