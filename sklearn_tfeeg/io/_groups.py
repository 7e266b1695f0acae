"""Which epochs belong together, so that a split keeps them on one side."""

import re
import warnings
from collections import Counter
from collections.abc import Collection, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from .._core.groups import person as identify
from .._core.groups import places_in_recording, with_people
from ._cutting import Cut, Cutter
from ._file_rules import apply_rule
from ._find import Found
from ._people import person_in, same_spelling
from ._recording import OpenRecording
from ._source import BACKGROUND, Annotation, option, some

_NO_NAME = re.compile(
    r"(run|rec(ord(ing)?)?|trial|ses(sion)?|file|data|eeg|raw|part|block|day|night|test|train)?\d*"
    r"|[a-z]"
)
_START = re.compile(r"[a-z]*\d+(?=[a-z])|[a-z]{2,}(?=\d)")
_CODE = re.compile(r"\d+|[A-Z]")
_MEND = f"Say who each file is from with {option('groups')}, or set it to 'recording'."


class Grouping(NamedTuple):
    """For each file, its group's name, or one for each of its stretches; and what groups are."""

    names: Sequence[str | list[str]]
    by: str

    def codes(
        self, found: Sequence[Found], stretches: Sequence[np.ndarray], places: np.ndarray
    ) -> tuple[np.ndarray, list[str]]:
        """Each epoch's code and each code's name, given the stretch of each file's epochs."""
        of_epochs: list[str] = []
        origins: dict[str, list[str]] = {}
        for entry, own, indices in zip(found, self.names, stretches, strict=True):
            listed = [own] * len(indices) if isinstance(own, str) else [own[i] for i in indices]
            of_epochs += listed
            for name in set(listed):
                origins.setdefault(name, []).append(_identity(entry.file))
        names = list(map(str, self.names)) if self.by == "recording" else sorted(origins)
        codes = {name: code for code, name in enumerate(names)}
        files = {str(entry.file) for entry in found}
        people = {
            codes[name]: identify(None if name in files else name, origins[name])
            for name in names
            if name in origins
        }
        return with_people([codes[name] for name in of_epochs], people, places), names


def groups_without_epochs(
    grouping: Grouping, with_epochs: Collection[str], left_out: Sequence[Found]
) -> list[str]:
    """The groups that are more than a file and give no epoch, with the people of `left_out`."""
    names = {name for name in _people(left_out, [set()] * len(left_out)) if name}
    if grouping.by != "recording":
        for own in grouping.names:
            names.update([own] if isinstance(own, str) else own)
    return sorted(name for name in names if name not in with_epochs)


def find_places(recording: OpenRecording, cut: Cut, cutter: Cutter) -> np.ndarray:
    """The place of each epoch of a recording, as `_core.groups` means it."""
    hop = cutter.hop or cut.lengths[:-1]
    # What is left over at the end of an event is no gap: else the labels would tell the model
    # which epochs belong together.
    farthest = hop if cutter.align == "grid" else hop + cut.lengths[:-1] - 1
    stretch_steps = np.diff(cut.stretches)
    follows = (stretch_steps == 0) & (np.diff(cut.times) <= farthest)
    if recording.source.holds_epochs and stretch_steps.all():
        follows = stretch_steps == 1  # of epochs that came ready-cut, only the order is known
    # Another cut of the same file must not seem to continue this one.
    name = f"{_identity(recording.file)} {cut.times.tobytes().hex()} {cut.lengths[:1]}"
    return places_in_recording(name, np.append(False, follows)[: len(cut.times)])


def people_in_several(found: Sequence[Found]) -> list[str]:
    """The people that the paths of more than one file name."""
    labels = [{entry.folder_label or ""} for entry in found]
    n_files = Counter(filter(None, _people(found, labels)))
    return sorted(name for name, count in n_files.items() if count > 1)


def _identity(file: Path) -> str:
    """The same for any path to a file, but not for another file that takes its place."""
    status = file.stat()
    return f"{file.resolve()} {status.st_size} {status.st_mtime_ns}"


def find_groups(
    rule: Any,
    found: Sequence[Found],
    recordings: Sequence[OpenRecording],
    listings: Sequence[Sequence[Annotation] | None],
) -> Grouping:
    """Each file's group, by the user's `rule` or else by `_guess_groups`."""
    if isinstance(rule, str) and rule == "recording":
        return _each_file_apart(found)
    if rule is not None:
        names, _ = apply_rule("groups", rule, found)
        return Grouping(names, "stated group")
    labels = [{event.label for event in listing or ()} for listing in listings]
    return _guess_groups(found, recordings, labels)


def _each_file_apart(found: Sequence[Found]) -> Grouping:
    return Grouping([str(entry.file) for entry in found], "recording")


def _guess_groups(
    found: Sequence[Found], recordings: Sequence[OpenRecording], labels: Sequence[set[str]]
) -> Grouping:
    """By the subject that a file states, a person in its path, its folder, or else itself."""
    apart = _each_file_apart(found)
    people = _people(found, labels)
    stated: list[Any] = [
        recording.source.subjects or (person if (person or "").startswith("sub-") else None)
        for recording, person in zip(recordings, people, strict=True)
    ]
    if all(stated):
        return Grouping(stated, "subject")
    names = [
        own or person or file for own, person, file in zip(stated, people, apart.names, strict=True)
    ]
    n_names = len(set(map(str, names)))
    if n_names == 1 < len(found):
        if any(labels):
            _warn(f"All files seem to be of one person, {names[0]}, so each is a group.")
        return apart
    have_own_folders = n_names > 1 and all(
        person and any(map(person_in, folders))
        for folders, person in zip(_folders(found), people, strict=True)
    )
    if n_names < len(found) or any(stated) or have_own_folders:
        return Grouping(names, "subject" if all(people) else "subject or recording")
    folders = [] if all(people) else _folders_of_people(found, labels)
    if all(folders) and 1 < len(set(folders)) < len(found):
        _warn(f"The folders {some(sorted(set(folders)))} are taken for people, and so for groups.")
        return Grouping(folders, "folder")
    shared = [] if all(people) else _shared_names(found, labels)
    if shared:
        _warn(
            f"Each file is a group, but several share {some(shared)} in their paths. If those "
            "are people, they will be on both sides of a split."
        )
    return apart


def _folders_of_people(found: Sequence[Found], labels: Sequence[set[str]]) -> list[str]:
    """Each file's folder within its class folder; or its outermost, if those share a label."""
    if all(own == {entry.folder_label} for entry, own in zip(found, labels, strict=True)):
        return [next(iter(entry.inner_folders()), "") for entry in found]
    outer = [entry.folder_label or "" for entry in found]
    labels_in: dict[str, set[str]] = {}
    for folder, own in zip(outer, labels, strict=True):
        labels_in.setdefault(folder, set()).update(own)
    n_folders = Counter(label for own in labels_in.values() for label in own - {BACKGROUND})
    return outer if len(labels_in) in n_folders.values() else []


def _warn(message: str) -> None:
    warnings.warn(f"{message} {_MEND}", stacklevel=2)


def _folders(found: Sequence[Found]) -> list[list[str]]:
    """Each file's folders, with the one that was given if it has no other or several were."""
    given = [entry.file.parents[len(entry.folders)].name for entry in found]
    are_several = len(set(given)) > 1
    return [
        [outer, *entry.folders] if are_several or not entry.folders else list(entry.folders)
        for entry, outer in zip(found, given, strict=True)
    ]


def _people(found: Sequence[Found], labels: Sequence[set[str]]) -> list[str | None]:
    """The person that each file's name or folders stand for, if any."""
    places = [
        [name for name in folders if name not in own]
        for folders, own in zip(_folders(found), labels, strict=True)
    ]
    common = set(places[0] if places else ()).intersection(*places) | {"train", "test"}
    spellings: dict[str, str] = {}
    people = []
    for entry, place in zip(found, places, strict=True):
        folders = [name for name in place if name not in common]
        names = [*folders, entry.file.stem, *place]
        named = list(filter(None, map(person_in, names)))
        # A BIDS name outranks all else, and a word a letter.
        person = min(named, key=lambda p: (p[:4] != "sub-", _is_terse(p)), default=None)
        if person and _is_terse(person) and folders and not any(map(person_in, folders)):
            person = None  # within a person's folder, s1.edf is a session
        if person and not person.startswith("sub-"):
            person = spellings.setdefault(same_spelling(person), person)
        people.append(person)
    return people


def _is_terse(person: str) -> bool:
    """Whether it is one letter and a number, such as s1."""
    return person[0].isalpha() and not person[1].isalpha()


def _without_class(entry: Found) -> str:
    """A file's stem without the name of its class folder."""
    label, stem = entry.folder_label or "", entry.file.stem
    if len(label) > 2:
        stem = re.sub(re.escape(label), "_", stem, flags=re.IGNORECASE)
    return stem.strip("-_ .")


def _words(stem: str) -> list[str]:
    """Those that may name a person, with the anna of anna2 and the h01 of h01b."""
    words = re.split(r"[-_ .]+", stem.lower())
    starts = [match[0] for match in map(_START.match, words) if match]
    names = [word for word in words + starts if not _NO_NAME.fullmatch(word)]
    return names + ([words[0]] if words[0].isdecimal() and len(words) > 1 else [])


def _shared_names(found: Sequence[Found], labels: Sequence[set[str]]) -> list[str]:
    """Folders and words of file names that join some of the files, but not as a class does."""
    holders: dict[str, set[int]] = {}
    bare = [_without_class(entry) for entry in found]
    for number, entry in enumerate(found):
        for name in {*_words(bare[number]), *entry.folders, entry.file.parent.name}:
            holders.setdefault(name, set()).add(number)
    # rest/01 beside task/01. People are not counted from 0, and one name may be chance.
    twins = {name for name, n in Counter(bare).items() if n > 1 and _CODE.fullmatch(name)}
    if len(twins) > 1 and not any(set(name) == {"0"} for name in twins):
        for number, name in enumerate(bare):
            if name in twins:
                holders.setdefault(name, set()).add(number)
    classes: dict[str, set[int]] = {}
    for number, own in enumerate(labels):
        if len(own) == 1:
            classes.setdefault(min(own), set()).add(number)
    return sorted(
        name
        for name, files in holders.items()
        if 1 < len(files) < len(found)
        and files not in classes.values()
        and name.lower() not in ("train", "test", "eeg")
    )
