"""Find the recordings among files and folders."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._core.params import is_list, refuse
from . import formats
from ._files import PathLike, as_path
from ._people import person_in
from ._signatures import starts_like_our_output
from ._source import some, warn

_NOT_RECORDINGS = re.compile(
    r"(readme|licen[cs]e|sha\d+sums).*|(.*_)?(events|channels|electrodes|scans|sessions|participants)\.tsv"
)
_NOT_CLASSES = re.compile(
    r"(sub|ses)-\w+|i?eeg|train(ing)?|test|val(idation)?|dev|eval", re.IGNORECASE
)
_NOT_SEARCHED = re.compile(r"\..*|__MACOSX|derivatives|sourcedata")


class Found(NamedTuple):
    """A recording's file, and the class that its folder would give it."""

    file: Path
    folder_label: str | None = None
    folders: tuple[str, ...] = ()  # between the folder that was searched and the file

    def inner_folders(self) -> list[str]:
        """Those within its class folder that may stand for a person."""
        named = [name for name in self.folders if not _NOT_CLASSES.fullmatch(name)]
        return named[1:] if named[:1] == [self.folder_label] else named


def find_recordings(
    path: PathLike | Sequence[PathLike], is_skipped: Callable[[Path], bool]
) -> list[Found]:
    """Each file given, and each recording in the folders given unless `is_skipped`, once."""
    given: Any = path if is_list(path) else [path]
    paths = [as_path(one) for one in given]
    if not paths:
        refuse("path", path, "a file, a folder, or a list of them")
    found = []
    for one in paths:
        if not one.exists():
            raise FileNotFoundError(f"{one} does not exist. Check the path.")
        if one.is_dir():
            files = _recordings_in(one, is_skipped)
            found += _with_folder_labels(one, files, is_one_of_several=len(paths) > 1)
        else:
            found.append(Found(one))
    # A file given twice would stand on both sides of a split.
    return list({entry.file.resolve(): entry for entry in found}.values())


def _recordings_in(folder: Path, is_skipped: Callable[[Path], bool]) -> list[Path]:
    """Search at any depth. Text files count only where there is nothing else."""
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.suffix.lower() in formats.READERS
        and file.is_file()
        and not _NOT_RECORDINGS.fullmatch(file.name.lower())
        and not any(_NOT_SEARCHED.fullmatch(part) for part in file.relative_to(folder).parts)
        and not is_skipped(file)
        and not _is_our_output(file)
    ]
    texts = [file for file in files if file.suffix.lower() in formats.TEXT_SUFFIXES]
    if texts and len(texts) < len(files):
        files = sorted(set(files) - set(texts))
        warn(folder, f"took {some([file.name for file in texts])} for notes, not recordings.")
    if not files:
        endings = ", ".join(formats.READERS)
        raise ValueError(f"{folder} holds no recording: no file of signals ends in {endings}.")
    return files


def _is_our_output(file: Path) -> bool:
    """A command's output can lie in the folder that its next run searches."""
    return file.suffix.lower() in formats.TEXT_SUFFIXES and starts_like_our_output(file)


def _with_folder_labels(folder: Path, files: list[Path], is_one_of_several: bool) -> list[Found]:
    """Give each file the class that its folders suggest."""
    places = [file.relative_to(folder).parts[:-1] for file in files]
    if any(places) and not all(places):
        warn(folder, "some files lie outside its sub-folders, so those are not taken for classes.")
        return [Found(file, None, place) for file, place in zip(files, places, strict=True)]
    # Of several folders, each is a class, unless it holds classes rather than people.
    holds_classes = any(place and not person_in(place[0]) for place in places)
    outer = [folder.resolve().name] if is_one_of_several and not holds_classes else []
    return [
        Found(file, _class_among([*outer, *place]), place)
        for file, place in zip(files, places, strict=True)
    ]


def _class_among(folders: Sequence[str]) -> str | None:
    """The outermost, but a person's only if there is no other."""
    named = [name for name in folders if not _NOT_CLASSES.fullmatch(name)]
    return min(named, key=lambda name: person_in(name) is not None, default=None)
