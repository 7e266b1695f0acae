"""Which files belong to a recording."""

import numpy as np
import pytest
from scipy.io import savemat

from sklearn_tfeeg.io._recording_files import recording_files

from .files import clock, write_edf, write_text


def names(file):
    return {part.name for part in recording_files([file])[file]}


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_brainvision_parts_have_the_names_in_the_header(tmp_path, encoding):
    header = (
        "[Common Infos]\r\n;DataFile=old.eeg\r\nDataFile=tâke 1.bin\r\nMarkerFile=$b_m.vmrk\r\n"
    )
    (tmp_path / "a.vhdr").write_bytes(header.encode(encoding))
    assert names(tmp_path / "a.vhdr") == {"a.vhdr", "tâke 1.bin", "a_m.vmrk"}


def test_brainvision_samples_lead_to_their_header_and_markers(tmp_path):
    write_text(tmp_path / "a.vhdr", "DataFile=a.eeg\nMarkerFile=marks.vmrk\n")
    assert names(write_text(tmp_path / "a.eeg", "samples")) == {"a.eeg", "a.vhdr", "marks.vmrk"}


def test_persyst_names_a_path_on_another_machine(tmp_path):
    header = write_text(tmp_path / "a.lay", "[FileInfo]\nFile=C:\\EEG\\b.dat\nFileType=Interleaved")
    assert recording_files([header])[header] == [header, tmp_path / "b.dat"]


@pytest.mark.parametrize("samples", ["a.fdt", "named.fdt"])
def test_eeglab_samples_are_found_as_the_reader_finds_them(tmp_path, samples):
    fields = {"data": "named.fdt", "srate": 10.0, "nbchan": 2, "pnts": 50, "trials": 1}
    savemat(tmp_path / "a.set", {"EEG": fields}, appendmat=False)
    for name in (samples, "unrelated.fdt"):
        np.zeros(100, "<f4").tofile(tmp_path / name)
    assert names(tmp_path / "a.set") == {"a.set", samples}


def test_every_part_of_a_split_fif_file_is_listed(tmp_path):
    mne = pytest.importorskip("mne")
    raw = mne.io.RawArray(np.zeros((4, 200_000)), mne.create_info(4, 100, "eeg"), verbose="error")
    raw.save(tmp_path / "a_raw.fif", split_size="2MB", verbose="error")
    parts = {file.name for file in tmp_path.iterdir()}
    assert len(parts) > 2 and names(tmp_path / "a_raw.fif") == parts


def test_bids_sidecars_and_labels_are_listed_also_if_inherited(tmp_path):
    recording = write_edf(tmp_path / "sub-1/eeg/sub-1_task-a_eeg.edf", clock(2))
    own = ["sub-1/eeg/sub-1_task-a_eeg.json", "sub-1/eeg/sub-1_channels.tsv", "task-a_events.tsv"]
    for name in (*own, "task-b_events.tsv", "sub-1/eeg/sub-1_task-b_eeg.json"):
        write_text(tmp_path / name, "")
    assert set(recording_files([recording])[recording]) == {recording, *(tmp_path / n for n in own)}


@pytest.mark.parametrize("name", ["a.vhdr", "a.set", "a.fif", "a.edf"])
def test_a_damaged_or_missing_recording_is_only_itself(tmp_path, name):
    (tmp_path / "other.fdt").touch()
    assert names(tmp_path / name) == {name}
    (tmp_path / name).write_bytes(b"\xff\nDataFile=\0\n.fif")
    assert names(tmp_path / name) == {name}
