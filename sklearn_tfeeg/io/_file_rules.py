"""A value for each file, from a folder level, a pattern on its name, or a table."""

import csv
import os
import re
import warnings
from collections.abc import Sequence
from pathlib import Path, PurePosixPath
from typing import Any

from .._core.params import is_int, refuse
from ._files import reading
from ._find import Found
from ._layout import LABEL_NAMES, SUBJECT_NAMES
from ._source import option, some

_TAKES = "a folder level (1 is the first, -1 the last), a pattern on the file's name, or a table"
_FILE_NAMES = ("file", "filename", "file_name", "path", "recording")
_VALUE_NAMES = {"groups": ("group", "person", *SUBJECT_NAMES), "file_labels": LABEL_NAMES}
_PARTICIPANT = "participant_id"  # the first column of BIDS's participants.tsv
_PARTICIPANT_VALUE_NAMES = {
    "groups": (_PARTICIPANT,),  # there, "group" is a diagnosis
    "file_labels": (*LABEL_NAMES, "group", "diagnosis"),
}
_NO_VALUE = ("", "n/a", "na", "nan")
_BIDS_SUBJECT = re.compile(r"sub-([^_.]+)")
_TABLE_SUFFIXES = (".tsv", ".csv")


def table_in(rule: Any) -> tuple[Path, str | None] | None:
    """The table that a rule names, and the column in ``participants.tsv:age``; else None."""
    if not isinstance(rule, str | os.PathLike):
        return None
    # Unlike Path.is_file, this never raises, whatever a pattern holds.
    if os.path.isfile(rule):  # noqa: PTH113
        return Path(rule), None
    table, _, column = str(rule).rpartition(":")
    if table.lower().endswith(_TABLE_SUFFIXES) and os.path.isfile(table):  # noqa: PTH113
        return Path(table), column
    return None


def apply_rule(name: str, rule: Any, found: Sequence[Found]) -> tuple[list[str], str]:
    """Return the values for the option `name`, and a phrase for where they come from.

    A label is empty if a table of participants says that it is not known.
    """
    table = table_in(rule)
    if is_int(rule) and rule:
        values, origin = [_folder(entry, int(rule)) for entry in found], "folder"
    elif not isinstance(rule, str | os.PathLike) or not rule:
        refuse(name, rule, _TAKES)
    elif table is not None or not isinstance(rule, str):
        path, column = table or (Path(rule), None)
        head, body = _read_table(path)
        if _PARTICIPANT in head and not set(head) & set(_FILE_NAMES):
            with reading(path):
                by_person = _values_by_person(head, body, column, _PARTICIPANT_VALUE_NAMES[name])
            return _look_up_people(name, path, found, by_person), "table of participants"
        with reading(path):
            rows = _values_by_file(head, body, [_heading(column)] if column else _VALUE_NAMES[name])
        values, origin = [_look_up(entry.file, rows) for entry in found], "table of files"
    else:
        try:
            pattern = re.compile(rule)
        except re.error as error:
            refuse(name, rule, f"{_TAKES}; as a pattern it has a fault: {error}")
        values = [_matched(pattern, entry.file.name) for entry in found]
        origin = "file name"
    missing = [entry.file for entry, value in zip(found, values, strict=True) if not value]
    if missing:
        raise ValueError(
            f"{option(name)} is {str(rule)!r}, which gives nothing for {len(missing)} file(s), "
            f"such as {missing[0]}. It takes {_TAKES} that exists and lists every file."
        )
    return values, origin


def _matched(pattern: re.Pattern[str], name: str) -> str:
    """What the pattern's brackets find in a name; without brackets, the whole match."""
    match = pattern.search(name)
    if not match:
        return ""
    return "-".join(filter(None, match.groups() or [match[0]]))


def _folder(entry: Found, level: int) -> str:
    """Level 1 is the first folder below the one searched, and -1 the one that holds the file."""
    folders = entry.folders if level > 0 else entry.file.absolute().parts[1:-1]
    if abs(level) > len(folders):
        return ""
    return folders[level - 1] if level > 0 else folders[level]


def _heading(text: str) -> str:
    return text.strip().lower().replace(" ", "_")


def _read_table(table: Path) -> tuple[list[str], list[dict[str, str]]]:
    """The headings, and each row's cells by heading."""
    with reading(table):
        lines = table.read_text("utf-8-sig").strip().splitlines() or [""]
        first, *body = csv.reader(lines, delimiter=max("\t;,", key=lines[0].count))
    head = [_heading(cell) for cell in first]
    columns = {heading: head.index(heading) for heading in head}
    rows = [
        {heading: row[i].strip() if i < len(row) else "" for heading, i in columns.items()}
        for row in body
    ]
    return head, rows


def _first_in(head: list[str], names: Sequence[str]) -> str | None:
    return next((name for name in names if name in head), None)


def _values_by_file(
    head: list[str], body: list[dict[str, str]], headings: Sequence[str]
) -> dict[tuple[str, ...], str]:
    """The value of each file in a table, by the parts of its path as listed."""
    file_column, column = _first_in(head, _FILE_NAMES), _first_in(head, headings)
    if file_column is None or column is None:
        raise ValueError(f"it needs the headings file and {headings[0]}, but has {some(head)}")
    values: dict[tuple[str, ...], str] = {}
    for row in body:
        file = row[file_column]
        parts = PurePosixPath(file.replace("\\", "/")).parts
        if parts and values.setdefault(parts, row[column]) != row[column]:
            raise ValueError(f"it lists {file} twice, with different values. Add its folder")
    return values


def _values_by_person(
    head: list[str], body: list[dict[str, str]], chosen: str | None, usual: Sequence[str]
) -> dict[str, str]:
    """Each participant's value in the `chosen` column, or a `usual` one, or the only one."""
    others = [heading for heading in head if heading != _PARTICIPANT]
    if chosen:
        column = _first_in(head, [_heading(chosen)])
    else:
        column = _first_in(head, [*usual, *others] if len(others) == 1 else usual)
    if column is None:
        fault = f"it has no column {chosen!r}" if chosen else "it is not clear which column to take"
        raise ValueError(
            f"{fault}. Add one of {', '.join(others)} to its name, as in participants.tsv:age"
        )
    values: dict[str, str] = {}
    for row in body:
        person = row[_PARTICIPANT].removeprefix("sub-")
        value = "" if row[column].lower() in _NO_VALUE else row[column]
        if person and values.setdefault(person, value) != value:
            raise ValueError(f"it lists sub-{person} twice, with different values. Keep one")
    return values


def _look_up_people(
    name: str, table: Path, found: Sequence[Found], by_person: dict[str, str]
) -> list[str]:
    """Each file's value, by the ``sub-*`` in its name or else its nearest folder."""
    values, without_value = [], set()
    for entry in found:
        matches = map(_BIDS_SUBJECT.match, reversed(entry.file.absolute().parts))
        person = next((match[1] for match in matches if match), "")
        if person not in by_person:
            raise ValueError(
                f"{table} does not list the participant of {entry.file}. A file's name or folder "
                f"must start with a {_PARTICIPANT} from that table, such as sub-01."
            )
        values.append(by_person[person])
        if not by_person[person]:
            without_value.add(f"sub-{person}")
    if without_value:
        said = f"{table} has no value for {some(sorted(without_value))}"
        if name == "groups":
            raise ValueError(f"{said}. Fill it in, or choose another column in {option(name)}.")
        warnings.warn(f"{said}, so their recordings are left out.", stacklevel=2)
    return values


def _look_up(file: Path, rows: dict[tuple[str, ...], str]) -> str:
    """By the longest end of its path that is listed, with or without the suffix."""
    *folders, name = file.absolute().parts
    ends = ((*folders[i:], last) for i in range(len(folders) + 1) for last in (name, file.stem))
    return next((rows[end] for end in ends if end in rows), "")
