from datetime import date, datetime, time

import edfio
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from sklearn_tfeeg.io import _epochs, _plan, read_epochs
from sklearn_tfeeg.io.formats import _edf
from sklearn_tfeeg.io.formats._edf_records import Records

from .files import clock, patch, replace, write_edf

BCI = "test_edf_overlapping_annotations.edf"


@pytest.mark.filterwarnings("ignore:.*left out")
@pytest.mark.parametrize(
    "folder, name",
    [
        *(("edf", name) for name in ("MB0400FU.EDF", BCI, "short_psg.edf", "chb01_01_sample.edf")),
        ("edf", "test_bdf_stim_channel.bdf"),
        ("chbmit", "chb01_03_Seizure.edf"),
        ("chbmit", "chb01_03_NonSeizure.edf"),
    ],
)
@pytest.mark.filterwarnings("ignore:There is no epoch of the class")
def test_real_files_give_the_samples_of_mne(real_data, folder, name):
    mne = pytest.importorskip("mne")
    eeg = read_epochs(real_data(folder) / name)
    raw = mne.io.read_raw(real_data(folder) / name, verbose="error")
    assert eeg.sfreq == raw.info["sfreq"]
    assert_allclose(eeg.data[0], raw.get_data(eeg.ch_names) * 1e6, rtol=1e-9, atol=1e-6)


def test_slow_channels_are_left_out_and_named(real_data):
    file = real_data("edf") / "short_psg.edf"
    with pytest.warns(UserWarning, match="at 100 Hz and left out Resp oro-nasal at 1 Hz"):
        assert read_epochs(file).ch_names == ["EEG Fpz-Cz", "EEG Pz-Oz", "EOG horizontal"]
    assert read_epochs(file, channels="EMG submental").sfreq == 1
    with pytest.raises(ValueError, match="differ in rate"):
        read_epochs(file, channels=["Fpz-Cz", "EMG submental"])


def test_a_file_of_annotations_is_named_as_such(real_data):
    with pytest.raises(ValueError, match="Hypnogram.edf: it holds annotations but no signals"):
        read_epochs(real_data("edf") / "SC4001EC-Hypnogram.edf")


def test_events_are_cut_as_mne_cuts_them(real_data):
    mne = pytest.importorskip("mne")
    eeg = read_epochs(real_data("edf") / BCI, duration=4, labels=["T1", "T2"], channels=["fc5"])
    raw = mne.io.read_raw(real_data("edf") / BCI, verbose="error")
    events, _ = mne.events_from_annotations(raw, {"T1": 0, "T2": 1}, verbose="error")
    assert_array_equal(eeg.target, events[:, 2])
    assert_allclose(eeg.data, [raw.get_data("Fc5.", at, at + 512) * 1e6 for at in events[:, 0]])


@pytest.mark.parametrize("unit", ["mV", "V", b"\xb5V ", "µV".encode(), "μV".encode(), b"UV "])
def test_units_become_microvolts(tmp_path, rng, unit):
    signals = rng.normal(0, 50, (2, 300))
    expected = read_epochs(write_edf(tmp_path / "a.edf", signals)).data
    assert_allclose(expected[0], signals, atol=0.02)
    if isinstance(unit, str):
        file = write_edf(tmp_path / "b.edf", signals, unit=unit)
    else:
        file = replace(tmp_path / "a.edf", b"uV ", unit)
    assert_allclose(read_epochs(file).data, expected, rtol=1e-9)


def test_an_unknown_unit_warns(tmp_path):
    with pytest.warns(UserWarning, match="unknown unit.*C3 in 'counts'"):
        read_epochs(write_edf(tmp_path / "a.edf", clock(2), unit="counts"))


def test_labels_are_made_unique_and_picked_loosely(tmp_path, rng):
    names, signals = ["T8-P8", "Fc5.", "EEG Fp1-Ref", "T8-P8"], rng.normal(0, 50, (4, 100))
    file = write_edf(tmp_path / "a.edf", signals, names=names)
    assert read_epochs(file).ch_names == ["T8-P8-0", "Fc5.", "EEG Fp1-Ref", "T8-P8-1"]
    picked = read_epochs(file, channels=["fc5", ("Fp1", "T8-P8-1")]).data[0]
    assert_allclose(picked, [signals[1], signals[2] - signals[3]], atol=0.04)
    with pytest.raises(ValueError, match="T8-P8-0.*T8-P8-1.*full name"):
        read_epochs(file, channels="T8-P8")


@pytest.mark.parametrize("options", [{}, {"labels": ["seizure"]}])
def test_no_epoch_spans_a_gap(tmp_path, options):
    file = write_edf(tmp_path / "a.edf", clock(6), annotations=[(0, 20, "seizure")])
    replace(file, b"EDF+C", b"EDF+D")
    for second in (5, 4, 3):
        replace(file, b"+%d\x14\x14" % second, b"+%d\x14\x14" % (second + 4))
    eeg = read_epochs(file, duration=2, overlap=1, **options)
    assert eeg.onsets.tolist() == [0, 1, 7, 8]
    assert_allclose(eeg.data[:, 0, 0], [0, 1, 3, 4], atol=0.02)


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_a_long_recording_is_read_in_pieces_and_mapped(tmp_path, rng, monkeypatch, suffix):
    file = write_edf(tmp_path / f"a{suffix}", rng.normal(0, 50, (3, 4000)))
    whole = read_epochs(file).data[0]
    monkeypatch.setattr(_edf, "_BYTES_AT_ONCE", 1000)
    monkeypatch.setattr(_plan, "_BLOCK_BYTES", 20_000)
    monkeypatch.setattr(_epochs, "_LARGEST_IN_MEMORY", 1000)
    eeg = read_epochs(file, duration=1.7, overlap=0.4)
    assert isinstance(eeg.data.base.base, np.memmap)
    assert_array_equal(eeg.data, [whole[:, at : at + 170] for at in range(0, 3831, 130)])


@pytest.mark.parametrize(
    "damage, cause",
    [
        (lambda file: file.write_bytes(b""), "empty"),
        (lambda file: file.write_bytes(file.read_bytes()[:100]), "cut short"),
        (lambda file: file.write_bytes(file.read_bytes()[:300]), "cut short"),
        (lambda file: file.write_bytes(file.read_bytes()[:-200]), "truncated.* 2 of the 3"),
        (lambda file: file.write_bytes(file.read_bytes()[:-201]), "truncated.* 1 of the 3"),
        (lambda file: file.write_bytes(b"<html>" * 100), "not an EDF"),
        (lambda file: patch(file, 236, b"99999999"), "truncated"),
        (lambda file: patch(file, 252, b"many"), "damaged.*number of signals"),
        (lambda file: patch(file, 256 + 112, b"-1000   "), "no valid range"),
    ],
)
def test_a_damaged_file_is_named_with_the_cause(tmp_path, damage, cause):
    damage(file := write_edf(tmp_path / "night.edf", clock(3)))
    with pytest.raises(ValueError, match=f"night.edf: .*{cause}"):
        read_epochs(file)


def test_a_recording_that_was_never_closed_is_read_whole(tmp_path):
    file = patch(write_edf(tmp_path / "a.edf", clock(3)), 236, b"-1      ")
    assert read_epochs(file).data.shape == (1, 1, 300)


def test_a_contradicting_rate_is_refused(tmp_path):
    with pytest.raises(ValueError, match="100 Hz, but sfreq is 256"):
        read_epochs(write_edf(tmp_path / "a.edf", clock(3)), sfreq=256)


@pytest.mark.filterwarnings("ignore:.*beyond the recording")
@pytest.mark.filterwarnings("ignore:There is no epoch of the class")
def test_a_file_of_annotations_labels_a_recording(real_data):
    options = {"events": real_data("edf") / "SC4001EC-Hypnogram.edf", "channels": "Fpz-Cz"}
    eeg = read_epochs(real_data("edf") / "short_psg.edf", duration=30, **options)
    assert (len(eeg.data), eeg.target_names) == (10, ["Sleep stage W"])


def test_a_short_last_record_is_left_out_with_a_warning(tmp_path):
    file = write_edf(tmp_path / "a.edf", clock(3))
    file.write_bytes(file.read_bytes()[:-1])
    with pytest.warns(UserWarning, match="last data record is cut short"):
        assert_allclose(read_epochs(file).data[0], clock(2), atol=0.02)


@pytest.mark.parametrize(
    "offset, text",
    [
        (236, b"3.0"),
        (244, b"1,000"),
        (256 + 104, b"-1000,0 1000,00"),
        (256 + 120, b"-32768.032767.0"),
        (256 + 120, b"-32768,032767,00"),
        (256 + 216, b"100.0"),
    ],
)
def test_untidy_numbers_in_a_header(tmp_path, offset, text):
    expected = read_epochs(file := write_edf(tmp_path / "a.edf", clock(3))).data
    assert_array_equal(read_epochs(patch(file, offset, text)).data, expected)


@pytest.mark.filterwarnings("ignore:.*(left out|Status in)")
@pytest.mark.parametrize("state, top", [(0x1C0000, 2**23), (0x1C0000, 187470), (-(2**23), 2**23)])
def test_biosemi_status_gives_its_trigger_bits_alone(tmp_path, state, top):
    bits = np.full(600, state, np.int32)
    bits[100:110] += 7
    bits[300:310] += 300
    bits[450:] += 2**16  # the amplifier's state changes
    physical = (bits + 2.0**23) * (2 * top - 1) / (2**24 - 1) - top
    status = edfio.BdfSignal(physical, 100, label="Status", physical_range=(-top, top - 1))
    eeg = edfio.BdfSignal(clock(6)[0], 100, label="A1", physical_dimension="uV")
    edfio.Bdf([eeg, status]).write(file := tmp_path / "a.bdf")
    cut = read_epochs(file, duration=1, label_column="Status", labels=[7, 300])
    assert (cut.onsets.tolist(), cut.ch_names) == ([1, 3], ["A1"])
    assert set(read_epochs(file, channels="Status").data.ravel()) == {0, 7, 300}


def test_the_start_includes_its_fraction_of_a_second(tmp_path):
    edfio.Edf(
        [edfio.EdfSignal(clock(2)[0], 100)],
        recording=edfio.Recording(startdate=date(1999, 12, 31)),
        starttime=time(23, 5, 7, 250000),
        annotations=[],
    ).write(file := tmp_path / "a.edf")
    assert Records(file).start == datetime(1999, 12, 31, 23, 5, 7, 250000)
    assert Records(patch(file, 168, b"00.00.00")).start is None


def test_an_option_for_arrays_is_not_passed_over_in_silence(tmp_path):
    with pytest.warns(UserWarning, match="variable=.* has no effect on EDF"):
        read_epochs(write_edf(tmp_path / "a.edf", clock(3)), variable="x")


def test_an_emotiv_recording_gives_its_electrodes(real_data):
    with pytest.warns(UserWarning, match="left out"):
        eeg = read_epochs(real_data("devices") / "emotiv_epoc.edf")
    assert (len(eeg.ch_names), eeg.sfreq) == (14, 128)
