"""The work for each recording does not grow with the size of its folder."""

import os

import pytest

from sklearn_tfeeg.io import read_epochs
from sklearn_tfeeg.io._survey import survey

from .files import clock, write_edf, write_text


@pytest.mark.parametrize("read", [read_epochs, survey])
@pytest.mark.parametrize("name", ["r{}.edf", "sub-{}_task-a_eeg.edf"])
def test_more_recordings_need_no_more_listings(read, name, tmp_path, monkeypatch):
    listed, scandir = [], os.scandir
    monkeypatch.setattr(os, "scandir", lambda path=".": listed.append(path) or scandir(path))
    counts = []
    for n_files in (2, 12):
        for number in range(n_files):
            write_edf(tmp_path / name.format(number), clock(1))
        listed.clear()
        read(tmp_path)
        counts.append(len(listed))
    assert counts[0] == counts[1] > 0


def test_a_table_added_between_two_calls_is_found(tmp_path):
    write_edf(tmp_path / "sub-1_task-a_eeg.edf", clock(2))
    assert read_epochs(tmp_path, duration=1).target is None
    write_text(tmp_path / "task-a_events.tsv", "onset\tduration\ttrial_type\n1\t1\tgo\n")
    assert read_epochs(tmp_path, duration=1).target_names == ["background", "go"]
