"""A reader for each format. Each describes a file as a `Source`, and chooses nothing."""

from collections.abc import Callable
from pathlib import Path

from .._files import reading
from .._source import Request, Source, option, warn
from ._arff import open_arff
from ._edf import open_edf
from ._foreign import is_text, refuse_foreign
from ._mat import open_matlab
from ._numpy import open_arrays
from ._vendor import open_with_mne
from ._xdf import open_xdf
from .text._table import open_table

TEXT_SUFFIXES = (".csv", ".tsv", ".txt", ".asc", ".easy")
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
# MNE reads these too, or tells which file to give instead. They are not looked for in a folder.
_LEFT_TO_MNE = (
    *(".fif.gz", ".ahdr", ".eeg", ".vmrk", ".amrk", ".fdt", ".nedf", ".mff", ".mefd", ".ns3"),
    *(".cdt", ".cdt.dpa", ".dap", ".rs3", ".cef", ".sqd", ".con", ".ds", ".snirf", ".hdr"),
)


def _reader_for(file: Path) -> Callable[[Path, Request], Source]:
    """By the file's suffix. Under any other, text is taken for a table."""
    suffix = file.suffix.lower()
    if file.name.lower().endswith(_LEFT_TO_MNE):
        return open_with_mne
    if suffix in READERS and suffix not in TEXT_SUFFIXES:
        return READERS[suffix]
    refuse_foreign(file)
    if suffix in TEXT_SUFFIXES or is_text(file):
        return open_table
    raise ValueError(
        "it is not a text file, and its ending is that of no format that is read. Export it as "
        "EDF or CSV from the software that wrote it"
    )


def open_source(file: Path, request: Request) -> Source:
    """Describe a file with the reader for its format."""
    with reading(file):
        if not file.stat().st_size:
            raise ValueError("it is empty")
        reader = _reader_for(file)
        source = reader(file, request)
    if reader in (open_edf, open_with_mne):
        for name in ("layout", "variable"):
            if getattr(request, name) is not None:
                warn(file, f"{option(name)} has no effect on {source.format}. Leave it out.")
    return source
