"""The mental task EEG of Keirn and Aunon (1990)."""

import gzip
import re
import warnings
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

import numpy as np
from sklearn.utils import Bunch

from .._core.groups import places_in_recording, subjects_of
from ..io._files import MIB, PathLike, as_path, read_at_most
from ..io.formats._matlab import read_variable
from ._bunch import epochs_bunch
from ._read import decode, parse_numbers, reading
from ._source import child

_ORIGIN = "https://www.cs.colostate.edu/eeg/main/data/1989_Keirn_and_Aunon"
_FILES = ("eegdata.mat", "alleegdata.ascii.gz", "alleegdata.ascii")
_TASKS = ("baseline", "multiplication", "letter-composing", "rotation", "counting")
_CHANNELS = ("C3", "C4", "P3", "P4", "O1", "O2")
_N_ROWS, _N_TIMES = 7, 2500
_MAT_LIMIT, _TEXT_LIMIT = 64 * MIB, 256 * MIB
_HEADING = re.compile(r"subject\s+(\d+)\s*,\s*([\w-]+)\s*,\s*trial\s+\d+", re.IGNORECASE)

_DESCR = f"""\
EEG of five mental tasks: 10 s trials of C3, C4, P3, P4, O1 and O2 at 250 Hz. The EOG
channel, and trials with missing values, are left out.

Recorded and labelled by its authors. Cite: Keirn and Aunon (1990), IEEE Trans. Biomed. Eng.
37(12):1209.
Terms: see {_ORIGIN}
"""


def load_keirn_aunon(path: PathLike) -> Bunch:
    """Load your copy of the mental task EEG of Keirn and Aunon (1990).

    Get it from https://www.cs.colostate.edu/eeg/main/data/1989_Keirn_and_Aunon.

    Parameters
    ----------
    path : str or Path
        ``eegdata.mat`` or ``alleegdata.ascii.gz`` (packed or not), or the folder of one.

    Returns
    -------
    Bunch
        ``data`` (n_trials, 6, 2500), without the EOG; ``target``, ``target_names`` (the
        five tasks), ``sfreq``, ``ch_names``, ``groups`` (each trial's subject), ``trials``
        (each trial's position in the file) and ``DESCR``.

    Warns
    -----
    UserWarning
        When trials are left out because their EEG holds NaN.
    """
    file = _find(as_path(path))
    read = _read_mat if file.suffix.lower() == ".mat" else _read_text
    kept, dropped = [], []
    with reading(file, _ORIGIN):
        for position, (heading, rows) in enumerate(read(file)):
            subject, task = _parse_heading(heading)
            eeg = rows[: len(_CHANNELS)]
            if np.isfinite(eeg).all():
                kept.append((eeg, task, subject, position))
            else:
                dropped.append(heading)
        if not kept:
            raise ValueError("it holds no usable trial")
    if dropped:
        warnings.warn(
            f"Left out {len(dropped)} trial(s) of {file} with NaN or infinite values: "
            f"{'; '.join(dropped)}.",
            stacklevel=2,
        )
    data, target, groups, trials = map(np.array, zip(*kept, strict=True))
    places = [  # each trial was recorded by itself
        places_in_recording(f"keirn-aunon {row}", np.zeros(1, bool)) for row in range(len(data))
    ]
    return epochs_bunch(
        data=data,
        target=target,
        target_names=list(_TASKS),
        sfreq=250.0,
        ch_names=list(_CHANNELS),
        groups=subjects_of("keirn-aunon", groups, np.concatenate(places)),
        trials=trials,
        DESCR=_DESCR,
    )


def _find(path: Path) -> Path:
    if path.is_file():
        return path
    for name in _FILES:
        found = child(path, name)
        if found:
            return found
    raise FileNotFoundError(
        f"There is no {_FILES[0]} or {_FILES[1]} at {path}. Get one from {_ORIGIN} and "
        "pass its path."
    )


def _parse_heading(heading: str) -> tuple[int, int]:
    match = _HEADING.fullmatch(heading)
    if not match or match[2].lower() not in _TASKS:
        raise ValueError(
            f"{heading[:60]!r} is not a heading like 'subject 1, baseline, trial 1' with "
            f"one of the tasks {', '.join(_TASKS)}"
        )
    return int(match[1]), _TASKS.index(match[2].lower())


def _read_mat(file: Path) -> Iterator[tuple[str, np.ndarray]]:
    for number, cell in enumerate(read_variable(file, "data", _MAT_LIMIT).flat, 1):
        if cell.dtype != object or cell.size != 4:
            raise ValueError(f"cell {number} is not {{subject, task, trial, samples}}")
        *labels, rows = cell.flat
        if rows.shape != (_N_ROWS, _N_TIMES) or rows.dtype.kind not in "fiu":
            raise ValueError(
                f"cell {number} has {rows.dtype} samples of shape {rows.shape}, not real "
                f"ones of shape {(_N_ROWS, _N_TIMES)}"
            )
        heading = ", ".join("".join(map(str, label.flat)).strip() for label in labels)
        yield heading, np.ascontiguousarray(rows, dtype=np.float64)


def _read_text(file: Path) -> Iterator[tuple[str, np.ndarray]]:
    with file.open("rb") as stream:
        # Browsers may unpack a download and keep its name, so go by the content.
        packed = stream.peek(2).startswith(b"\x1f\x8b")
        source = gzip.GzipFile(fileobj=stream) if packed else stream
        text = decode(read_at_most(source, _TEXT_LIMIT))
    lines = (match[0].rstrip() for match in re.finditer(r"\S[^\r\n]*", text))
    for index, heading in enumerate(lines):
        if index == 0 and not _HEADING.fullmatch(heading):
            continue  # The opening line of prose.
        _parse_heading(heading)
        rows = [
            parse_numbers(line, _N_TIMES, f"row {row} of {heading!r}")
            for row, line in enumerate(islice(lines, _N_ROWS), 1)
        ]
        if len(rows) < _N_ROWS:
            raise ValueError(f"{heading!r} ends after {len(rows)} of its {_N_ROWS} rows")
        yield heading, np.array(rows)
