"""Writers of small recordings."""

import edfio
import numpy as np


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
