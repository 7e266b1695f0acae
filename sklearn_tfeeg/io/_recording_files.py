"""All the files that make up a recording: samples, headers, sidecars and labels."""

import re
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path, PureWindowsPath

from . import formats
from ._bids import find_table
from ._files import MIB, folders_listed_once, shared_by_recordings
from ._source import Request
from .labels._label_files import bids_stem, label_file_beside

# By a recording's suffix, those of the files with its stem that readers look for.
_NAMESAKES = {
    ".vhdr": (".eeg", ".dat", ".vmrk"),  # BrainVision
    ".ahdr": (".eeg", ".amrk"),
    ".eeg": (".vhdr", ".vmrk", ".21e", ".pnt", ".log"),  # BrainVision, Nihon Kohden
    ".set": (".fdt",),  # EEGLAB
    ".mat": (".fdt",),
    ".lay": (".dat",),  # Persyst
    ".data": (".head",),  # Nicolet
    ".cnt": (".evt", ".seg"),  # ANT Neuro
    ".cdt": (".cdt.dpa", ".cdt.dpo", ".cdt.cef", ".cdt.ceo"),  # Curry 8 and later
    ".dat": (".dap", ".rs3", ".cef", ".ceo"),  # Curry 7
}
_TEXT_HEADERS = (".vhdr", ".ahdr", ".lay")
_NAMED_IN_HEADER = re.compile(
    rb"^[ \t]*(?:DataFile|MarkerFile|File)[ \t]*=(.+)", re.IGNORECASE | re.MULTILINE
)
_FIF_TAIL = 4096  # bytes, within which a part of a split file names the next
_UNREADABLE = (ValueError, OSError, ImportError)


def recording_files(recordings: Iterable[Path]) -> dict[Path, list[Path]]:
    """For each recording, every file that what is read from it can depend on, itself first.

    A file that a header names is listed even if it is missing. A damaged recording is listed
    as far as it can be: saying what is wrong with it is left to its reader.
    """
    with folders_listed_once():
        return {file: _files_of(file) for file in recordings}


def _files_of(recording: Path) -> list[Path]:
    files = [recording, *_namesakes(recording)]
    with suppress(*_UNREADABLE):
        files += _named_parts(files)
    with suppress(*_UNREADABLE):
        files += _bids_sidecars(recording)
    with suppress(*_UNREADABLE):
        labels = label_file_beside(recording)
        if labels is not None:
            files.append(labels)
    return list(dict.fromkeys(files))


def continuations(file: Path) -> list[Path]:
    """The later parts of a split FIF file, which are read with the first."""
    if file.suffix.lower() != ".fif":
        return []
    with suppress(*_UNREADABLE):
        with file.open("rb") as stream:
            stream.seek(max(file.stat().st_size - _FIF_TAIL, 0))
            names_another = b".fif" in stream.read().lower()
        if names_another:
            return formats.open_source(file, Request()).parts
    return []


def _namesakes(file: Path) -> list[Path]:
    suffixes = _NAMESAKES.get(file.suffix.lower(), ())
    spellings = [*suffixes, *(suffix.upper() for suffix in suffixes)]
    candidates = [file.with_name(file.stem + suffix) for suffix in spellings]
    return [candidate for candidate in candidates if candidate.is_file()]


def _named_parts(files: list[Path]) -> list[Path]:
    """The parts that a recording or one of its namesakes refers to, which can have any name."""
    recording = files[0]
    suffixes = [file.suffix.lower() for file in files]
    if suffixes[0] in (".set", ".mat"):
        # Opening it can mean loading all its samples, so do that only if it may lead somewhere.
        if ".fdt" not in suffixes and _holds_fdt(recording.parent):
            return formats.open_source(recording, Request()).parts
        return []
    for file, suffix in zip(files, suffixes, strict=True):
        if suffix in _TEXT_HEADERS:
            return _named_in_header(file)
    return continuations(recording)


@shared_by_recordings
def _holds_fdt(folder: Path) -> bool:
    return any(file.suffix.lower() == ".fdt" for file in folder.iterdir())


def _named_in_header(header: Path) -> list[Path]:
    """The files of samples and markers that a BrainVision or Persyst header names."""
    with header.open("rb") as stream:
        text = stream.read(MIB)
    parts = []
    for stated in _NAMED_IN_HEADER.findall(text):
        try:
            name = stated.strip().decode("utf-8")
        except UnicodeDecodeError:
            name = stated.strip().decode("cp1252", "replace")
        if not name or "\0" in name:
            continue
        name = name.replace("$b", header.stem)  # BrainVision's sign for the header's own stem
        if header.suffix.lower() == ".lay":  # Persyst states a path on the recording machine
            name = PureWindowsPath(name).name
        parts.append(header.parent / name)
    return parts


def _bids_sidecars(file: Path) -> list[Path]:
    sidecars = [find_table(file, "channels")]
    if bids_stem(file) != file.stem:
        sidecars.append(file.with_suffix(".json"))
        sidecars.append(file.with_name(f"{bids_stem(file)}_events.json"))
    return [sidecar for sidecar in sidecars if sidecar is not None and sidecar.is_file()]
