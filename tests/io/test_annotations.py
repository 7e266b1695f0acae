import io

import pytest

from sklearn_tfeeg.io.labels._annotations import counts_as
from sklearn_tfeeg.io.labels._szcore import write_events


def test_subtypes_and_other_spellings():
    assert all(counts_as(label, "sz") for label in ("sz", "SZ_gen_m", "Seizure", "seiz"))
    others = ("bckg", "size", "szx", "non_seizure", "seizure-free")
    assert not any(counts_as(label, "sz") for label in others)


@pytest.mark.parametrize(
    "label, written",
    [("Seizure", "sz"), ("sz_mine", "sz"), ("sz_foc_ia", "sz_foc_ia"), ("spindle", "spindle")],
)
def test_seizures_are_written_with_a_type_that_szcore_knows(label, written):
    text = io.StringIO()
    write_events(text, [(1, 2, 0.9)], label, 10, None)
    assert text.getvalue().splitlines()[1].split("\t")[2] == written
