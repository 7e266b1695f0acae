"""EEG at rest and during mental arithmetic (Zyma et al., 2019)."""

from collections.abc import Sequence
from importlib.resources import files
from pathlib import Path

import numpy as np
from scipy.signal import resample_poly
from sklearn.utils import Bunch

from .._core.groups import places_in_recording, subjects_of
from .._core.params import check_ints, refuse
from .._core.recording import is_same_rate
from ..io._files import PathLike
from ..io._recording import OpenRecording
from ..io._source import Request
from ..io.formats._edf import open_edf
from ..io.formats._edf_records import Records
from ._bunch import epochs_bunch
from ._read import check_finite, reading
from ._source import RemoteFiles, child

_SUMS = files(__package__).joinpath("_eegmat.sha256").read_text("ascii").split()
SOURCE = RemoteFiles(
    "eegmat",
    "https://physionet.org/files/eegmat/1.0.0/",
    dict(zip(_SUMS[1::2], _SUMS[::2], strict=True)),
)
_CHANNELS = ("C3", "C4", "P3", "P4", "O1", "O2")
_N_SUBJECTS, _N_EPOCHS, _N_TIMES = 36, 6, 2500
_FILE_SFREQ, _SFREQ = 500, 250
_FLAT_TAIL = 2 * _FILE_SFREQ

_DESCR = """\
EEG during mental arithmetic, cut like the set of Keirn and Aunon (1990): C3, C4, P3, P4, O1
and O2 in microvolts, resampled to 250 Hz, the first 60 s of each recording as six epochs.
Rest and task are separate recordings, so a split within one subject can learn the recording
and not the task: split by subject.

Recorded and labelled by its authors. Cite: Zyma et al. (2019), Data 4(1):14, and PhysioNet,
doi:10.13026/C2JQ1P.
Terms: ODC-By 1.0.
"""


def load_mental_arithmetic(
    path: PathLike | None = None, *, subjects: int | Sequence[int] | None = None
) -> Bunch:
    """Load the rest and mental arithmetic EEG of Zyma et al. (2019).

    Parameters
    ----------
    path : str or Path, default=None
        The folder of ``Subject00_1.edf`` and so on, or its parent holding ``eegmat/``.
        Without it, files come from ``$TFEEG_DATA/eegmat``, then from the user's cache, and
        are downloaded if they are in neither.
    subjects : int or sequence of int, default=None
        Numbers from 0 to 35. By default, those in `path` or ``$TFEEG_DATA/eegmat``; all 36
        if that holds none.

    Returns
    -------
    Bunch
        ``data`` (12 * n_subjects, 6, 2500) in microvolts; ``target`` (1 is arithmetic),
        ``target_names``, ``sfreq``, ``ch_names``, ``groups`` (each epoch's subject),
        ``trials`` (each epoch's recording, ``2 * subject + target``) and ``DESCR``.
    """
    if subjects is None:
        # The cache has no say: an interrupted download would pass for the whole set.
        chosen = _present(SOURCE.own_folder(path)) or tuple(range(_N_SUBJECTS))
    else:
        chosen = check_ints("subjects", subjects, least=0)
        if max(chosen) >= _N_SUBJECTS:
            refuse("subjects", subjects, f"numbers from 0 to {_N_SUBJECTS - 1}")
    recordings = [SOURCE.locate(path, name) for subject in chosen for name in _names(subject)]
    groups = np.repeat(chosen, 2 * _N_EPOCHS)
    target = np.tile(np.repeat([0, 1], _N_EPOCHS), len(chosen))
    places = [places_in_recording(file.name, np.ones(_N_EPOCHS, bool)) for file in recordings]
    return epochs_bunch(
        data=np.concatenate([_read(file) for file in recordings]),
        target=target,
        target_names=["rest", "arithmetic"],
        sfreq=float(_SFREQ),
        ch_names=list(_CHANNELS),
        groups=subjects_of(SOURCE.name, groups, np.concatenate(places)),
        trials=2 * groups + target,
        DESCR=_DESCR,
    )


def _names(subject: int) -> list[str]:
    return [f"Subject{subject:02}_{part}.edf" for part in (1, 2)]


def _present(folder: Path | None) -> tuple[int, ...]:
    return tuple(
        subject
        for subject in range(_N_SUBJECTS)
        if folder and any(child(folder, name) for name in _names(subject))
    )


def _read(file: Path) -> np.ndarray:
    """The first minute of one recording, as (n_epochs, n_channels, n_times) at 250 Hz."""
    labels = [f"EEG {name}" for name in _CHANNELS]
    request = Request(channels=labels)
    with reading(file, SOURCE.url):
        if Records(file).is_cut_short:
            raise ValueError("its last data record is cut short")
        source = open_edf(file, request)
        held = [signal.name for signal in source.signals]
        for label in labels:
            if label not in held:
                raise ValueError(f"it has no channel {label!r}")
        recording = OpenRecording(file, source, request)
        if recording.unit is None or not is_same_rate(recording.sfreq, _FILE_SFREQ):
            units = ", ".join(sorted({repr(signal.unit) for signal in recording.signals}))
            raise ValueError(f"it is in {units} at {recording.sfreq:g} Hz, not 'uV' at 500 Hz")
        n_samples = int(recording.stretches[0, 2])
        n_usable = n_samples - _FLAT_TAIL
        if n_usable * _SFREQ < _N_EPOCHS * _N_TIMES * _FILE_SFREQ:
            seconds = n_samples / _FILE_SFREQ
            raise ValueError(f"it lasts {seconds:g} s where at least 62 s are expected")
        signals = check_finite(recording.samples(0, n_usable))
    signals = resample_poly(signals, _SFREQ, _FILE_SFREQ, axis=1, padtype="antireflect")
    return np.stack(np.split(signals[:, : _N_EPOCHS * _N_TIMES], _N_EPOCHS, axis=1))
