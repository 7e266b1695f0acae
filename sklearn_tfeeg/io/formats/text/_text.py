"""From the bytes of a text file to rows of cells."""

import codecs
import csv
import io
import re
from collections import Counter
from pathlib import Path
from typing import NamedTuple

from ...._core.resources import memory_limit
from ..._files import marked_encoding, too_large
from ..._source import option, warn

_MEMORY_PER_BYTE = 8
_MEMORY_PER_BYTE_AS_STRINGS = 100
_LONGEST_LINE = 2**22  # tables of such rows are folded before they are split
_DELIMITERS = ("\t", ";", "|", " ", ",")
_DECLARATION = re.compile(rb' *"?sep=([\t !#-/:-@|])"?\n', re.IGNORECASE)
_FILLED = re.compile(rb"[^ \t\n,;|]")
_NUMBER = re.compile(r"[-+\u2212]?(\d[\d.,'\xa0\u202f]*|[.,]\d+)([eE][-+\u2212]?\d+)?")
_MISSING = {"", "nan", "-nan", "na", "n/a", "null", "?", "inf", "-inf"}
SPREADSHEET_ERROR = re.compile(r"#[A-Z][A-Z/0]*[!?]|#N/A")
_PAIR = re.compile(r"([-+\u2212]?\d+)(,\d+([eE][-+]?\d+)?)?")


class Row(NamedTuple):
    line: int
    cells: list[str]


def looks_numeric(cell: str) -> bool:
    return _NUMBER.fullmatch(cell) is not None and not cell.endswith(",")


def is_meant_as_number(cell: str) -> bool:
    """Also (1.5) and 1.5-, so that their column is refused rather than taken for text."""
    return looks_numeric(cell) or looks_numeric(cell.strip("()-"))


def is_missing(cell: str) -> bool:
    return cell.lower() in _MISSING


def is_comment(cells: list[str]) -> bool:
    """Whether a row starts with # or %, and is not a row of numbers all the same."""
    if not cells[0].startswith(("#", "%")) or SPREADSHEET_ERROR.fullmatch(cells[0]):
        return False
    is_setting = "=" in cells[0]
    return is_setting or sum(map(looks_numeric, cells)) <= len(cells) / 2


def read_content(file: Path, encoding: str | None) -> bytes:
    """The file as UTF-8, with one kind of line ending."""
    limit = memory_limit() // _MEMORY_PER_BYTE
    if file.stat().st_size > limit:
        raise ValueError(f"{too_large(limit)}. Split it, or save it as EDF or .npy")
    content = file.read_bytes()
    if encoding or not content.isascii() or b"\0" in content:
        content = _decode(file, content, encoding).lstrip("\ufeff").encode(errors="replace")
        if b"\0" in content:
            raise ValueError("it is not a text file. Export it as CSV, EDF, .mat or .npy")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return content.rstrip(b"\x1a")


def _decode(file: Path, content: bytes, encoding: str | None) -> str:
    try:
        return codecs.decode(content, encoding or marked_encoding(content))
    except UnicodeError as error:
        if encoding or marked_encoding(content) != "utf-8-sig":
            raise ValueError(f"it is not valid text ({error}). Set {option('encoding')}") from None
    if b"\0" not in content:
        warn(file, f"read as Windows-1252. If names look wrong, set {option('encoding')}.")
    return content.decode("cp1252", errors="replace")


def as_lines(content: bytes) -> list[str]:
    return io.StringIO(content.decode(errors="replace")).readlines()


def read_lines(file: Path, encoding: str | None) -> list[str]:
    """For small tables, whose cells can all be Python strings."""
    limit = memory_limit() // _MEMORY_PER_BYTE_AS_STRINGS
    if file.stat().st_size > limit:
        raise ValueError(f"{too_large(limit)}. Split it")
    return as_lines(read_content(file, encoding))


def line_end(content: bytes, position: int, n_lines: int = 1) -> int:
    """The position after `n_lines` more line endings, or the end."""
    for _ in range(n_lines):
        position = content.find(b"\n", position) + 1 or len(content)
        if position == len(content):
            break
    return position


def last_lines(content: bytes, n_lines: int) -> list[bytes]:
    """The last lines that hold anything, but not one that may have been cut short."""
    lines: list[bytes] = []
    stop = content.rfind(b"\n")
    while stop > 0 and len(lines) < n_lines:
        start = content.rfind(b"\n", 0, stop) + 1
        if _FILLED.search(content, start, stop):
            lines.append(content[start:stop])
        stop = start - 1
    unended = content.rfind(b"\n") + 1
    if len(lines) < 3 and _FILLED.search(content, unended):
        lines.insert(0, content[unended:])
    return lines[::-1]


def split(lines: list[str], delimiter: str, first_line: int = 1) -> list[Row]:
    """Return the rows that hold anything, each with its line number."""
    if max(map(len, lines), default=0) > _LONGEST_LINE:
        raise ValueError("one line is far longer than its other rows. Correct or remove it")
    if delimiter == " ":
        lines = [line.replace("\t", " ").strip() for line in lines]
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    rows = []
    try:
        for padded in reader:
            cells = [cell.strip() for cell in padded]
            if any(cells):
                rows.append(Row(first_line - 1 + reader.line_num, cells))
    except csv.Error as error:
        line = first_line - 1 + reader.line_num
        raise ValueError(f"line {line} is not a row of a table ({error})") from None
    return rows


def find_delimiter(content: bytes, decimal: str | None) -> str:
    """The one that a first line ``sep=`` declares, or else the one that fits best."""
    if not _FILLED.search(content):
        raise ValueError("it is empty")
    declared = _DECLARATION.match(content)
    if declared:
        return declared[1].decode()
    ends = last_lines(content, 40)
    if len(ends) == 40:  # the heading can tell what a comma is
        ends = content[: min(line_end(content, 0, 200), 2**14)].split(b"\n")[:-1] + ends
    lines = [line[:500].decode(errors="replace") for line in ends if _FILLED.search(line)]
    return _best_delimiter(lines, decimal)


def _best_delimiter(lines: list[str], decimal: str | None) -> str:
    """The one that leaves the least text outside numbers, in the table's last rows."""
    body = [line for line in lines if not line.startswith(("#", "%"))]
    sample = body[-min(len(body) // 2 + 1, 20) :]
    filled = [line.strip() for line in sample if not is_missing(line.strip())]
    if filled and all(map(_PAIR.fullmatch, filled)):
        return ";" if _commas_are_decimal(body, decimal) else ","
    merits = {delimiter: _merit(sample, delimiter) for delimiter in _DELIMITERS}
    for delimiter in _DELIMITERS[:3]:  # these are seldom anything but delimiters
        merit = merits[delimiter]
        if merit.splits_most_lines and merit.number_lead >= 0 and _is_regular(sample, delimiter):
            return delimiter
    best = max(merits, key=lambda delimiter: merits[delimiter])
    return best if merits[best].splits_most_lines else ";"


class _Merit(NamedTuple):
    """How well a delimiter fits some lines. The fields count in this order."""

    splits_most_lines: bool
    number_lead: int  # cells that are numbers, less those that are other text
    n_cells: int


def _merit(lines: list[str], delimiter: str) -> _Merit:
    try:
        cells = [cell for row in split(lines, delimiter) for cell in row.cells]
    except ValueError:
        return _Merit(False, 0, 0)
    # A decimal comma also cuts a row into numbers, but leaves pieces such as "5;2".
    n_numbers = sum(looks_numeric(c) and not re.search(r",.*,|\..*,.*\.", c) for c in cells)
    n_texts = sum(map(bool, cells)) - n_numbers
    n_split = sum(delimiter in line.strip() for line in lines)
    return _Merit(n_split > len(lines) / 2, n_numbers - n_texts, len(cells))


def _is_regular(sample: list[str], delimiter: str) -> bool:
    """Whether it cuts most lines into the same number of cells."""
    widths = Counter(len(row.cells) for row in split(sample, delimiter))
    width, count = widths.most_common(1)[0]
    return width > 1 and count > len(sample) / 2


def _commas_are_decimal(lines: list[str], decimal: str | None) -> bool:
    """Whether rows such as 12,5 are one number each, rather than two integers."""
    matches = [_PAIR.fullmatch(line.strip()) for line in lines]
    pairs = [match for match in matches if match]
    if decimal is not None or not all(pair[2] for pair in pairs):
        return decimal != "." or not any(pair[2] for pair in pairs)
    if any(pair[3] or re.match(r",0\d", pair[2]) for pair in pairs):
        return True
    if not matches[0]:
        return "," not in lines[max(i for i, match in enumerate(matches) if not match)]
    if [pair[1] for pair in pairs[1:4]] in (["1", "2", "3"], ["2", "3", "4"]):
        return False
    raise ValueError(
        f"a row such as {lines[0].strip()!r} can be one number or two. Set {option('decimal')} "
        "to ',' for one, or to '.' for two"
    )
