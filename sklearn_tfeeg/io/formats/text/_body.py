"""Parse the rows of a table: by pandas a block at a time, and by hand where they are untidy."""

import io
import re
from array import array
from bisect import bisect_right
from typing import Any, NamedTuple

import numpy as np

from ...._core.resources import check_fits
from ._numbers import LARGEST, parse_number
from ._text import as_lines, is_comment, is_missing, line_end, looks_numeric, split

_BLOCK = 2**20
_SMALLEST_BLOCK = 2**13
_FEWEST_ROWS = 16  # among fewer, a short row is no sign that the writing was cut off
_WORD = re.compile(r"[^\W\d_]{2}")


class RowFormat(NamedTuple):
    """What a row looks like. Of the columns not in `numeric`, those in `filled` hold text."""

    delimiter: str
    decimal: str
    width: int
    numeric: list[int]
    filled: frozenset[int] = frozenset()
    n_folded: int = 0  # cells that were taken out of each row


def _count_endings(content: bytes, start: int = 0) -> int:
    """Several times as fast as `bytes.count`."""
    codes = np.frombuffer(content, np.uint8)
    pieces = (codes[at : at + _BLOCK] for at in range(start, len(codes), _BLOCK))
    return int(sum(np.count_nonzero(piece == ord("\n")) for piece in pieces))


class Body:
    """A row of `values` for each numeric column, and the cells of the others in `texts`.

    What is no number is NaN; `damage` has the row and text of each column's first such cell.
    `notes` are the lines of text between rows, each with the number of rows before it.
    """

    def __init__(self, content: bytes, start: int, form: RowFormat) -> None:
        self.form, self.first_line = form, content.count(b"\n", 0, start) + 1
        self._capacity = _count_endings(content, start) + 1
        check_fits(8 * self._capacity * form.width, "its values", "Split it")
        self.values = np.empty((len(form.numeric), self._capacity))
        self.texts: dict[int, np.ndarray] = {}
        self.damage: dict[int, tuple[int, str]] = {}
        self.notes: list[tuple[int, int, list[str]]] = []
        self.blanks = array("q")  # the rows that an empty line follows
        self.n_rows, self.cut_line = 0, 0
        self._skipped = array("q")
        self._others = sorted(set(range(form.width)) - set(form.numeric))
        stop = len(content)
        last = content.rfind(b"\n", start) + 1
        if last and self._is_cut(content, last):
            stop = last
        elif self._capacity > _FEWEST_ROWS:
            stop = self._before_short_row(content)
        size = _BLOCK * (1 + form.width // 300)  # pandas spends time on each column of a block
        while start < stop:
            end = min(line_end(content, start + size), stop)
            self._add(content[start:end])
            start = end
        self.cut_line = self.line(self.n_rows) if stop < len(content) else 0
        self.values = self.values[:, : self.n_rows]
        self.texts = {index: cells[: self.n_rows] for index, cells in self.texts.items()}

    def line(self, row: int) -> int:
        """The number of a row's line in the file."""
        return self.first_line + row + bisect_right(self._skipped, row)

    def _is_cut(self, content: bytes, last: int) -> bool:
        """Whether the last line, which has no ending, stops sooner than those above it."""
        form = self.form
        above = as_lines(content[max(last - 2**14, 0) : last])[1:][-20:]
        ending = content[last:].decode(errors="replace").replace('"', "")
        rows = split([ending], form.delimiter)
        if not rows or is_comment(rows[0].cells):
            return False
        cells = rows[0].cells
        final = max([*form.numeric, *form.filled])
        if len(cells) <= final or not cells[final] or cells[final] in ("-", "+"):
            return True
        others = [row.cells[final] for row in split(above, form.delimiter) if row.cells[final:]]
        if final not in form.numeric:
            return cells[final] not in others and any(o.startswith(cells[final]) for o in others)
        digits = {len(cell.partition(form.decimal)[2]) for cell in others}
        own = len(cells[final].partition(form.decimal)[2])
        return len(others) > 9 and len(digits) == 1 and own < min(digits)

    def _before_short_row(self, content: bytes) -> int:
        """Where the rows end. An editor can give a line that was cut short an ending."""
        tail = content[-(2**14) :]
        end = len(content) - len(tail) + len(tail.rstrip())
        last = content.rfind(b"\n", 0, end) + 1
        rows = split([content[last:end].decode(errors="replace")], self.form.delimiter)
        cells = rows[0].cells if rows else [""]
        if not any(cells) or is_comment(cells) or self._is_note(cells):
            return len(content)
        n_cells = len(cells) if cells[-1] else len(cells) - 1
        return last if n_cells <= self.form.numeric[-1] else len(content)

    def _add(self, block: bytes) -> None:
        """Add a block of lines. One that pandas refuses is halved, and at last read by hand."""
        parsed = self._parse(block)
        half = block.find(b"\n", len(block) // 2, len(block) - 1) + 1
        if parsed is not None:
            self._add_parsed(block, *parsed)
        elif len(block) > _SMALLEST_BLOCK and half:
            self._add(block[:half])
            self._add(block[half:])
        else:
            for line in as_lines(block):
                self._add_line(line)

    def _parse(self, block: bytes) -> tuple[np.ndarray, dict[int, np.ndarray]] | None:
        """The numeric and the text columns of a block; None if pandas cannot read it as it is."""
        import pandas as pd

        form = self.form
        n_lines = _count_endings(block) + (not block.endswith(b"\n"))
        if n_lines * form.width > 4 * len(block):  # pandas would fill up each short line
            return None
        options: dict[str, Any] = {}
        if tuple(map(int, pd.__version__.split(".")[:2])) < (3, 1):
            options["float_precision"] = "round_trip"  # their default can be off in the last bit
        if not self._others and not block.isascii():
            block = block.replace("\u2212".encode(), b"-")
        # pandas takes the width from the first row.
        first = form.delimiter.join("0" * form.width).encode() + b"\n"
        # Given anything but a NumPy dtype, pandas changes the process's warning filters.
        number, text = np.dtype(float), np.dtype(object)
        dtypes = dict.fromkeys(form.numeric, number) | dict.fromkeys(self._others, text)
        try:
            frame = pd.read_csv(
                io.BytesIO(first + block),
                sep=r"\s+" if form.delimiter == " " else form.delimiter,
                decimal=form.decimal,
                header=None,
                dtype=dtypes if self._others else number,
                keep_default_na=False,
                na_values=["", "nan", "NaN"],
                skipinitialspace=True,
                skip_blank_lines=False,
                low_memory=False,
                **options,
            )
        except ValueError:
            return None
        if len(frame) != n_lines + 1:
            return None
        texts = {
            index: frame.pop(index).to_numpy(object, na_value="")[1:] for index in self._others
        }
        return frame.to_numpy(float).T[:, 1:], texts

    def _add_parsed(self, block: bytes, values: np.ndarray, texts: dict[int, np.ndarray]) -> None:
        """Take the rows that are whole, and look again at the others."""
        is_valid = np.abs(values) < LARGEST
        is_whole = is_valid.all(axis=0)
        if not is_whole.all():
            # A row that has most of its values, and its last, needs no second look.
            is_whole |= (is_valid.mean(axis=0) > 0.7) & is_valid[-1] & is_valid[0]
            values = np.where(is_valid, values, np.nan)
        odd = np.flatnonzero(~is_whole).tolist()
        lines = as_lines(block) if odd else []
        start = 0
        texts = {index: cells for index, cells in texts.items() if cells.any()}
        for stop in [*odd, len(is_whole)]:
            rows = slice(self.n_rows, self.n_rows + stop - start)
            self.values[:, rows] = values[:, start:stop]
            for index, cells in texts.items():
                self._text(index)[rows] = cells[start:stop]
            self.n_rows, start = rows.stop, stop + 1
            if stop < len(is_whole):
                self._add_line(lines[stop])

    def _text(self, index: int) -> np.ndarray:
        """The cells of a column of text, which take no room until one is filled."""
        if index not in self.texts:
            self.texts[index] = np.full(self._capacity, "", object)
        return self.texts[index]

    def _add_line(self, text: str) -> None:
        """Take one line as a row, a note, a comment or a blank."""
        form = self.form
        line = self.first_line + self.n_rows + len(self._skipped)
        rows = split([text], form.delimiter, line) if text != "\n" else []
        cells = rows[0].cells if rows else []
        if not cells and text.strip() == '""':  # a missing value, in a table of one column
            cells = [""]
        if not cells:
            if form.width == 1 or form.delimiter in text.strip(" "):
                self.blanks.append(self.n_rows)
        elif not is_comment(cells):
            if not self._is_note(cells):
                self._add_row(cells, line)
                return
            self.notes.append((self.n_rows, line, cells))
        self._skipped.append(self.n_rows)

    def _is_note(self, cells: list[str]) -> bool:
        """Whether a line has words in place of samples, such as an event."""
        form, numeric = self.form, set(self.form.numeric)
        words = [i for i, cell in enumerate(cells) if _WORD.search(cell) and not is_missing(cell)]
        n_numbers = sum(looks_numeric(cells[i]) for i in numeric if i < len(cells))
        if not words or n_numbers > min(1, len(numeric) - 1):
            return False
        if len(cells) <= form.numeric[-1]:
            return True
        if len(numeric) > 2 and sum(map(bool, cells)) <= 2:
            return not form.filled.issuperset(words)
        return numeric.isdisjoint(words) and not form.filled.issuperset(words)

    def _add_row(self, cells: list[str], line: int) -> None:
        form = self.form
        if any(cells[form.width :]) or len(cells) <= form.numeric[-1]:
            raise ValueError(
                f"line {line} has {len(cells) + form.n_folded} values where the other rows have "
                f"{form.width + form.n_folded}. Correct or remove it"
            )
        numbers = [parse_number(cells[index], form.decimal) for index in form.numeric]
        for position, index in enumerate(form.numeric):
            if not abs(numbers[position]) < LARGEST:
                numbers[position] = np.nan
                if not is_missing(cells[index]):
                    self.damage.setdefault(index, (self.n_rows, cells[index]))
        self.values[:, self.n_rows] = numbers
        for index in self._others:
            if index < len(cells) and cells[index]:
                self._text(index)[self.n_rows] = cells[index]
        self.n_rows += 1
