"""Name a file that holds no recording that is read, by its ending or its first bytes."""

from pathlib import Path

from .._files import marked_encoding

MODEL_SUFFIX = ".tfeeg"
_EXPORT = "Export its samples as CSV, EDF or .npz"
_UNPACK = "Unpack it"
# What it is, the mend, its endings, and how it can begin.
_FOREIGN: tuple[tuple[str, str, tuple[str, ...], tuple[bytes, ...]], ...] = (
    ("a model file", "Give it to tfeeg inspect, predict or detect", (MODEL_SUFFIX,), ()),
    ("a workbook", "Save the sheet as CSV", (".xlsx", ".xls", ".ods"), ()),
    (
        "a pickle",
        "Pickles can run code, and are never loaded. Save it as .npz",
        (".pkl", ".pickle", ".joblib", ".pt"),
        (),
    ),
    ("a Parquet table", _EXPORT, (".parquet",), (b"PAR1",)),
    ("an Arrow (Feather) table", _EXPORT, (".feather",), (b"ARROW1", b"FEA1")),
    ("an HDF5 file", _EXPORT, (".h5", ".hdf5", ".nwb"), (b"\x89HDF",)),
    ("an SQLite database", _EXPORT, (), (b"SQLite format",)),
    ("an XML file", _EXPORT, (".xml",), (b"<?xml",)),
    ("a JSON file", _EXPORT, (".json", ".jsonl"), ()),
    ("a web page", "Download the file itself", (".html",), (b"<!DOCTYPE html", b"<html")),
    ("a Git LFS pointer", "Fetch the file with git lfs pull", (), (b"version https://git-lfs",)),
    ("a PDF document or a picture", _EXPORT, (), (b"%PDF", b"\x89PNG", b"\xff\xd8\xff")),
    ("a zip archive", _UNPACK, (), (b"PK\x03\x04",)),
    ("an archive", _UNPACK, (".tar", ".bz2", ".xz", ".7z", ".rar"), (b"\x1f\x8b",)),
)


def refuse_foreign(file: Path) -> None:
    """Raise if the file is of a known format that is not read."""
    head = _head(file).removeprefix(b"\xef\xbb\xbf").lstrip()
    for what, mend, suffixes, starts in _FOREIGN:
        if file.suffix.lower() in suffixes or head.startswith(starts):
            raise ValueError(f"it is {what}, which is not read as a recording. {mend}")


def is_text(file: Path) -> bool:
    head = _head(file)
    return "\0" not in head.decode(marked_encoding(head), errors="replace")


def _head(file: Path) -> bytes:
    with file.open("rb") as stream:
        return stream.read(4096)
