"""Writers of small recordings."""

import edfio
import numpy as np

import sklearn_tfeeg as tf


def write_edf(file, signals, sfreq=100, *, names=None, unit="uV", annotations=None):
    is_bdf = file.suffix == ".bdf"
    signal_class, file_class = (
        (edfio.BdfSignal, edfio.Bdf) if is_bdf else (edfio.EdfSignal, edfio.Edf)
    )
    peak = {"mV": 1, "V": 1e-3}.get(unit, 1000)
    made = [
        signal_class(
            np.asarray(row) * peak / 1000,
            sfreq,
            label=name,
            physical_dimension=unit,
            physical_range=(-peak, peak),
        )
        for row, name in zip(
            signals, names or [f"C{i + 3}" for i in range(len(signals))], strict=True
        )
    ]
    notes = None if annotations is None else [edfio.EdfAnnotation(*note) for note in annotations]
    file.parent.mkdir(parents=True, exist_ok=True)
    file_class(made, annotations=notes).write(file)
    return file


def clock(seconds, sfreq=100):
    """One signal whose value is its time."""
    return [np.arange(seconds * sfreq) / sfreq]


def replace(file, old, new):
    content = file.read_bytes()
    assert old in content and len(old) == len(new)
    file.write_bytes(content.replace(old, new))
    return file


def patch(file, offset, text):
    content = bytearray(file.read_bytes())
    content[offset : offset + len(text)] = text
    file.write_bytes(content)
    return file


def write_text(file, text):
    file.parent.mkdir(parents=True, exist_ok=True)
    file.write_bytes(text if isinstance(text, bytes) else text.encode())
    return file


def write_study(folder, seed=0):
    """Simulated recordings of 32 s: background/0.edf ... seizure/2.edf."""
    eeg = tf.datasets.make_seizure_epochs(24, n_channels=2, random_state=seed)
    for code, name in enumerate(eeg.target_names):
        for number, epochs in enumerate(eeg.data[eeg.target == code].reshape(3, 4, 2, -1)):
            signals = epochs.transpose(1, 0, 2).reshape(2, -1)
            write_edf(folder / name / f"{number}.edf", signals * 50 / signals.std(), 32)
    return folder
