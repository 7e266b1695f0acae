"""Find the recordings among files and folders."""

import re
from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from .._core.params import is_list, refuse
from . import formats
from ._files import PathLike, as_path, shared_by_recordings
from ._people import person_in
from ._signatures import starts_like_our_output
from ._source import option, some, warn
from .labels._label_files import is_named_as_labels

# These are no recordings even if they are given by name, as a shell's `study/*` does.
_NEVER_RECORDINGS = re.compile(
    r"(readme|licen[cs]e|changes|sha\d+sums|annotators|robots)(\.txt|\.md)?"
    r"|records(-with-seizures)?|participants\.(tsv|json)|dataset_description\.json|subject[-_]info(\.csv)?"
)
_NOT_RECORDINGS = re.compile(
    r"(readme|licen[cs]e).*|(.*_)?(events|channels|electrodes|scans|sessions|participants)\.tsv"
)
_NOT_CLASSES = re.compile(
    r"(sub|ses)-\w+|i?eeg|train(ing)?|test|val(idation)?|dev|eval", re.IGNORECASE
)
_NOT_SEARCHED = re.compile(r"\..*|__MACOSX|derivatives|sourcedata")
_BESIDE_BIDS_SUBJECTS = ("stimuli", "code", "phenotype", "derivatives", "sourcedata")
_SESSION = re.compile(r"(ses|sess|session|run|day|night|visit)[-_ ]?\d+", re.IGNORECASE)


class Found(NamedTuple):
    """A recording's file, and the class that its folder would give it.

    The folder of a person or a session gives no `folder_label`, only a `fallback_label`. That is
    a class if it is asked for by name, or if no recording has any other labels.
    """

    file: Path
    folder_label: str | None = None
    folders: tuple[str, ...] = ()  # between the folder that was searched and the file
    fallback_label: str | None = None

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
    for one in paths:
        if not one.exists():
            raise FileNotFoundError(f"{one} does not exist. Check the path.")
    paths = _without_companions(paths)
    found = []
    for one in paths:
        if one.is_dir():
            files = _recordings_in(one, is_skipped)
            found += _with_folder_labels(one, files, is_one_of_several=len(paths) > 1)
        else:
            found.append(Found(one))
    # A file given twice would stand on both sides of a split.
    found = list({entry.file.resolve(): entry for entry in found}.values())
    if _are_folders_of_people(found):
        return [one._replace(folder_label=None, fallback_label=one.folder_label) for one in found]
    return found


def _without_companions(paths: list[Path]) -> list[Path]:
    """Drop the labels, notes and stimuli that were given along with the recordings."""

    def is_companion(path: Path) -> bool:
        if path.is_dir():
            return len(paths) > 1 and _is_beside_bids_subjects(path)
        return bool(_NEVER_RECORDINGS.fullmatch(path.name.lower())) or is_named_as_labels(path)

    companions = dict.fromkeys(filter(is_companion, paths))
    kept = [path for path in paths if path not in companions]
    if not kept:
        raise ValueError(
            f"{paths[0]} holds labels or notes, and is no recording. Give the recordings, and name "
            f"a table of labels in {option('events')} or {option('file_labels')}."
        )
    if companions:
        first, *others = companions
        also = f" The same holds for {some([path.name for path in others])}." if others else ""
        warn(first, f"it is not taken for a recording.{also}")
    return kept


@shared_by_recordings
def _is_beside_bids_subjects(folder: Path) -> bool:
    """Whether it is such as BIDS's stimuli/. Elsewhere, that can be the name of a class."""
    if folder.name not in _BESIDE_BIDS_SUBJECTS:
        return False
    is_described = (folder.parent / "dataset_description.json").exists()
    return is_described or any(path.is_dir() for path in folder.parent.glob("sub-*"))


def _recordings_in(folder: Path, is_skipped: Callable[[Path], bool]) -> list[Path]:
    """Search at any depth. Text files count only where there is nothing else."""
    files = [
        file
        for file in sorted(folder.rglob("*"))
        if file.suffix.lower() in formats.READERS
        and file.is_file()
        and not _NOT_RECORDINGS.fullmatch(file.name.lower())
        and not _NEVER_RECORDINGS.fullmatch(file.name.lower())
        and _is_searched(file, folder)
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


def _is_searched(file: Path, folder: Path) -> bool:
    parts = file.relative_to(folder).parts
    is_hidden = any(map(_NOT_SEARCHED.fullmatch, parts))
    return not is_hidden and not any(map(_is_beside_bids_subjects, file.parents[: len(parts) - 1]))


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


def _are_folders_of_people(found: Sequence[Found]) -> bool:
    """Whether all would-be classes are people or sessions, or are one folder around people.

    Beside W and REM, S1 is a class.
    """
    labels = {entry.folder_label for entry in found if entry.folder_label}
    if all(person_in(label) or _SESSION.fullmatch(label) for label in labels):
        return True
    return len(labels) == 1 and all(any(map(person_in, entry.folders)) for entry in found)
