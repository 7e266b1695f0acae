"""A reader for each format. Each describes a file as a `Source`, and chooses nothing."""

from collections.abc import Callable
from pathlib import Path

from .._files import reading
from .._source import Request, Source, option, warn
from ._arff import open_arff
from ._edf import open_edf
from ._mat import open_matlab
from ._numpy import open_arrays
from ._vendor import open_with_mne
from ._xdf import open_xdf
from .text._table import open_table

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc")
# The suffixes by which recordings are found in a folder.
READERS: dict[str, Callable[[Path, Request], Source]] = {
    **dict.fromkeys((".edf", ".bdf", ".rec"), open_edf),
    **dict.fromkeys((".npy", ".npz"), open_arrays),
    **dict.fromkeys((".mat", ".set"), open_matlab),
    ".xdf": open_xdf,
    **dict.fromkeys(TEXT_SUFFIXES, open_table),
    ".arff": open_arff,
    **dict.fromkeys((".fif", ".vhdr", ".gdf", ".cnt", ".nxe", ".lay"), open_with_mne),
}
_REFUSED = {
    **dict.fromkeys((".xlsx", ".xls", ".ods"), "workbooks are not read. Save the sheet as CSV"),
    **dict.fromkeys(
        (".pkl", ".pickle", ".joblib", ".pt"),
        "pickles can run code, and are never loaded. Save it as .npz",
    ),
}


def open_source(file: Path, request: Request) -> Source:
    """Describe a file with the reader for its suffix. Unknown suffixes go to MNE."""
    suffix = file.suffix.lower()
    reader = READERS.get(suffix, open_table if suffix in ("", ".dat", ".tab") else open_with_mne)
    with reading(file):
        if not file.stat().st_size:
            raise ValueError("it is empty")
        if suffix in _REFUSED:
            raise ValueError(_REFUSED[suffix])
        source = reader(file, request)
    if reader in (open_edf, open_with_mne):
        for name in ("layout", "variable"):
            if getattr(request, name) is not None:
                warn(file, f"{option(name)} has no effect on {source.format}. Leave it out.")
    return source
