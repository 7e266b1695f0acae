"""Tell an output of `tfeeg` by its content, where it has no receipt.

Earlier releases wrote none for single files, and a file can be moved away from its own.
Pictures and tables of events are never told this way: other programs write just the same.
"""

import csv
import io
import json
import re
from pathlib import Path

from ._files import MIB

_LARGEST_TEXT = 256 * MIB
_LONGEST_LINE = 16 * MIB
_LONGEST_TITLE = 4096
_TABLE_HEADER = re.compile(r'"file","onset",("label",".+"|.+,"quality"(,"bad_channels")?)\n')
_RECORDINGS_HEADER = re.compile(r'"file","n_epochs",.+,"share_good"\n')
_FIRST_CELLS = re.compile(r'"[^"]+\.\w+",-?\d+\.\d+,')  # a file's name and an onset
_SCORES_TITLE = re.compile(r'\{"recipe": |.+: \d+ epochs of |.+ detects ')
_PAGE = re.compile(
    r'<!doctype html>\n<html lang="en">.*<h2>To repeat this</h2>.*sklearn-tfeeg \d.*'
    r"<p>Research software, not a medical device\.</p></body></html>\n",
    re.DOTALL,
)
_EPOCH_SCORES = re.compile(
    r".+: \d+ epochs of \S+ s, \d+ channel\(s\) at \S+ Hz\n(Classes|Target): .+\nFolds: .+\n"
    r"(?s:.*)\n(.*  [-\d.%e+]+|--json and --report list .+)\n"
)
_EVENT_SCORES = re.compile(
    r".+ detects .+, in \d+ folds that keep .+\n\d+ recording\(s\), .+ h\n\nBy event:\n"
    r"(?s:.*) (before their first event|They need hours of it)\.\n"
)


def starts_like_our_output(file: Path) -> bool:
    """Whether `file` begins as our tables of epochs and our scores do. It reads little."""
    try:
        with file.open(encoding="utf-8", errors="replace", newline="") as stream:
            first_line = stream.readline(_LONGEST_LINE)
            if _TABLE_HEADER.fullmatch(first_line):
                return _FIRST_CELLS.match(stream.readline(_LONGEST_LINE)) is not None
            if _RECORDINGS_HEADER.fullmatch(first_line):
                return True
        return _SCORES_TITLE.match(first_line[:_LONGEST_TITLE]) is not None and has_our_signature(
            file
        )
    except OSError:
        return False  # its reader will say what is wrong


def has_our_signature(file: Path) -> bool:
    """Whether `file` is a table of epochs, a report or a list in our exact form."""
    try:
        with file.open(encoding="utf-8", newline="") as stream:
            if stream.read(15) == '"file","onset",':
                stream.seek(0)
                return _is_table_of_epochs(stream)
            if file.stat().st_size > _LARGEST_TEXT:
                return False
            stream.seek(0)
            text = stream.read()
        if text.startswith("["):
            return _is_flagged_stretches(text)
        if text.startswith('{"recipe": '):
            return all(_is_json_of_scores(line) for line in text.splitlines())
    except (ValueError, csv.Error):
        return False
    return any(form.fullmatch(text) for form in (_PAGE, _EPOCH_SCORES, _EVENT_SCORES))


def _is_table_of_epochs(stream: io.TextIOBase) -> bool:
    """Each row must be spelt as we would spell it, which no spreadsheet does on saving."""
    header = stream.readline()
    if not _TABLE_HEADER.fullmatch(header):
        return False
    n_columns = len(next(csv.reader([header])))
    is_features = header.startswith('"file","onset","label",')
    for line in stream:
        [cells] = csv.reader([line], quoting=csv.QUOTE_NONNUMERIC)
        respelt = io.StringIO()
        csv.writer(respelt, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n").writerow(cells)
        if len(cells) != n_columns or respelt.getvalue() != line:
            return False
        if is_features and not all(isinstance(cell, float) for cell in cells[3:]):
            return False
    return True


def _is_flagged_stretches(text: str) -> bool:
    rows = json.loads(text)
    keys = ["onset", "duration", "reason"]
    has_our_keys = all(isinstance(row, dict) and list(row) == keys for row in rows)
    return bool(rows) and has_our_keys and json.dumps(rows, indent=1) == text


def _is_json_of_scores(line: str) -> bool:
    record = json.loads(line)
    if not isinstance(record, dict) or json.dumps(record) != line:
        return False
    return list(record)[:2] in (["recipe", "target_names"], ["recipe", "label"])
