"""A value for each file, from a folder level, a pattern on its name, or a table."""

import csv
import os
import re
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


def apply_rule(name: str, rule: Any, found: Sequence[Found]) -> tuple[list[str], str]:
    """Return the values for the option `name`, and a phrase for where they come from."""
    if is_int(rule) and rule:
        values, origin = [_folder(entry, int(rule)) for entry in found], "folder"
    elif not isinstance(rule, str | os.PathLike) or not rule:
        refuse(name, rule, _TAKES)
    elif not isinstance(rule, str) or os.path.isfile(rule):  # noqa: PTH113 (never raises)
        rows = _read_table(Path(rule), _VALUE_NAMES[name])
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


def _read_table(table: Path, headings: Sequence[str]) -> dict[tuple[str, ...], str]:
    """The value of each file in a table, by the parts of its path as listed."""
    with reading(table):
        lines = table.read_text("utf-8-sig").strip().splitlines() or [""]
        head, *body = csv.reader(lines, delimiter=max("\t;,", key=lines[0].count))
        head = [cell.strip().lower().replace(" ", "_") for cell in head]
        columns = [
            next((head.index(name) for name in names if name in head), -1)
            for names in (_FILE_NAMES, headings)
        ]
        if -1 in columns:
            raise ValueError(f"it needs the headings file and {headings[0]}, but has {some(head)}")
        rows: dict[tuple[str, ...], str] = {}
        for row in body:
            file, value = (row[column].strip() if column < len(row) else "" for column in columns)
            parts = PurePosixPath(file.replace("\\", "/")).parts
            if parts and rows.setdefault(parts, value) != value:
                raise ValueError(f"it lists {file} twice, with different values. Add its folder")
        return rows


def _look_up(file: Path, rows: dict[tuple[str, ...], str]) -> str:
    """By the longest end of its path that is listed, with or without the suffix."""
    *folders, name = file.absolute().parts
    ends = ((*folders[i:], last) for i in range(len(folders) + 1) for last in (name, file.stem))
    return next((rows[end] for end in ends if end in rows), "")
