"""The Bonn epilepsy data set (Andrzejak et al., 2001)."""

import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path, PurePosixPath

import numpy as np
from sklearn.utils import Bunch

from .._core.params import is_list, refuse
from ..io._files import MIB, PathLike, read_at_most
from ._bunch import epochs_bunch
from ._read import check_finite, decode, parse_numbers, reading
from ._source import RemoteFiles, child

SOURCE = RemoteFiles(
    "bonn",
    "https://github.com/cesium-ml/cesium-data/raw/"
    "2ad85e77b6c1fea00124e055cedbc45181e9f6ba/andrzejak/",
    {
        "Z.zip": "584c7d81a783ef337619574da29fd13f1eecf4ccfdbf18899c8fcde58cd7a0b2",
        "O.zip": "ac9b3ea66b0d1343c28c6979aed23c17e42e52eb55a967d93b6208a43cfb4428",
        "N.zip": "46ed8a2ccb089f5c6a58d2fa8976b3407c877bc95241f4a4909067e50d91b08b",
        "F.zip": "081b499ffeeefc660443a4615572543f635f7f8e96a6a754e31cc448f3a3a8ed",
        "S.zip": "6d3880381b687529e2c0651e07368bb32fc1efc84cf69f52c0d6ffd85f86f92b",
    },
)
_PREFIXES = {"A": "Z", "B": "O", "C": "N", "D": "F", "E": "S"}
_N_FILES, _N_TIMES = 100, 4097
_LIMIT = MIB // 4

_DESCR = """\
Bonn epilepsy EEG: 100 single-channel segments a set, 4097 samples at 173.61 Hz.
A: healthy, eyes open. B: healthy, eyes closed. C, D: between seizures. E: seizure.
The source gives no subject ids.

Selected and labelled by its authors. Cite: Andrzejak, Lehnertz, Mormann, Rieke, David and
Elger (2001), Phys. Rev. E 64, 061907.
Terms: its record names CC-BY 4.0, and also limits use to research and education.
"""


def load_bonn(path: PathLike | None = None, *, sets: str | Sequence[str] = "ABCDE") -> Bunch:
    """Load the Bonn epilepsy EEG of Andrzejak et al. (2001).

    Parameters
    ----------
    path : str or Path, default=None
        The folder of the zips (``Z.zip``, ...) or of their unpacked contents, or its
        parent holding ``bonn/``. Without it, files come from ``$TFEEG_DATA/bonn``, then
        from the user's cache, and are downloaded if they are in neither.
    sets : str or sequence of str, default="ABCDE"
        A and B are healthy, C and D lie between seizures, E is seizure.

    Returns
    -------
    Bunch
        ``data`` (100 * len(sets), 4097), by set as given and then by file name;
        ``target``, an index into ``target_names``, which holds the letters as given,
        except that E is always 1 of two sets; ``sfreq``, ``ch_names``, ``groups`` (None)
        and ``DESCR``.
    """
    letters = _check_sets(sets)
    names = letters[::-1] if len(letters) == 2 and letters[0] == "E" else letters
    return epochs_bunch(
        data=np.concatenate([_read_set(path, _PREFIXES[letter]) for letter in letters]),
        target=np.repeat([names.index(letter) for letter in letters], _N_FILES),
        target_names=names,
        sfreq=173.61,
        ch_names=["EEG"],
        groups=None,
        DESCR=_DESCR,
    )


def _check_sets(sets: str | Sequence[str]) -> list[str]:
    listed = sets if isinstance(sets, str) or is_list(sets) else []
    letters = [str(letter).upper() for letter in listed]
    if not letters or len(_PREFIXES.keys() & letters) < len(letters):
        takes = "distinct letters of 'ABCDE' (the files Z, O, N, F, S), such as 'AE'"
        refuse("sets", sets, takes)
    return letters


def _find_set(folder: Path, archive: str) -> Path | None:
    """Find a set's zip, or the folder it was unpacked to: ., Z/ or z/Z/."""
    found = child(folder, archive)
    if found:
        return found
    prefix = archive[0]
    outer = child(folder, prefix)
    for place in (folder, outer, outer and child(outer, prefix)):
        if place and any(place.glob(f"[{prefix}{prefix.lower()}][01][0-9][0-9].*")):
            return place
    return None


def _read_set(path: PathLike | None, prefix: str) -> np.ndarray:
    place = SOURCE.locate(path, f"{prefix}.zip", _find_set)
    origin = f"{SOURCE.url}{prefix}.zip"
    rows = []
    if place.is_dir():
        for name in _segments((file.name for file in place.iterdir()), prefix, place, origin):
            with reading(place / name, origin), (place / name).open("rb") as stream:
                rows.append(_parse(read_at_most(stream, _LIMIT)))
        return np.array(rows)
    with reading(place, origin):
        archive = zipfile.ZipFile(place)
    with archive:
        for name in _segments(archive.namelist(), prefix, place, origin):
            with reading(f"{name} in {place}", origin), archive.open(name) as member:
                # zipfile unpacks the other methods without any bound on their size.
                if archive.getinfo(name).compress_type > zipfile.ZIP_DEFLATED:
                    raise ValueError("it is packed by a method other than deflate")
                rows.append(_parse(read_at_most(member, _LIMIT)))
    return np.array(rows)


def _segments(names: Iterable[str], prefix: str, place: Path, origin: str) -> list[str]:
    """Pick a set's files, in order, from whatever else lies beside them."""
    present = {PurePosixPath(name).name.lower(): name for name in names}
    wanted = [f"{prefix}{number:03}.txt" for number in range(1, _N_FILES + 1)]
    missing = [name for name in wanted if name.lower() not in present]
    if missing:
        raise FileNotFoundError(
            f"{place} lacks {len(missing)} of its {_N_FILES} files, the first being "
            f"{missing[0]}. Replace it with a fresh copy from {origin}"
        )
    return [present[name.lower()] for name in wanted]


def _parse(content: bytes) -> np.ndarray:
    return check_finite(parse_numbers(decode(content), _N_TIMES))
