"""Rows of thousands of values, which a parser of columns is slow at.

Only their ends can hold anything but samples. So the middle is taken out of each row, and
all middles are parsed as one column.
"""

from typing import NamedTuple

import numpy as np

from ._body import Body, RowFormat
from ._text import last_lines, line_end

WIDEST = 1100
KEPT = 32  # cells at each end


class Middles(NamedTuple):
    """Line `lines[i]` lost `width` cells, which are in `cells` from `starts[i]`, one to a line."""

    width: int
    lines: list[int]
    starts: list[int]
    cells: bytearray

    def parse(self, first_line: int, n_rows: int, decimal: str) -> np.ndarray:
        """The (n_rows, width) values of the rows from `first_line` on."""
        first = int(np.searchsorted(self.lines, first_line))
        if len(self.lines) - first < n_rows:
            raise ValueError("its rows are of different lengths. Make them equal")
        del self.cells[self.starts[first + n_rows] :]
        body = Body(self.cells, self.starts[first], RowFormat(";", decimal, 1, [0]))  # type: ignore[arg-type]
        faults = [*body.blanks[:1], *np.flatnonzero(np.isnan(body.values[0]))[:1]]
        if faults or body.n_rows != n_rows * self.width:
            row, column = divmod(int(min(faults, default=0)), self.width)
            raise ValueError(
                f"line {self.lines[first + row]} has no number in column {KEPT + column + 1}. "
                "Correct or remove it"
            )
        return body.values.reshape(n_rows, self.width)


def fold(content: bytes, delimiter: str) -> tuple[bytes, Middles | None]:
    """The table without the middles of its rows, and those; None if it is not very wide."""
    mark = delimiter.encode()
    widths = sorted(_tidy(line, mark).count(mark) + 1 for line in last_lines(content, 3))
    width = widths[len(widths) // 2] if widths else 0
    if width <= WIDEST:
        return content, None
    middles = Middles(width - 2 * KEPT, [], [0], bytearray())
    ends: list[bytes] = []
    start = 0
    while start < len(content):
        stop = line_end(content, start)
        line = _tidy(content[start:stop], mark)
        start = stop
        count = line.count(mark) + 1
        is_wide = count > WIDEST // 2
        is_unended = stop == len(content) and not content.endswith(b"\n")
        if is_wide and is_unended and count < width:
            line = mark.join(line.split(mark, KEPT)[:KEPT])  # cut short, and still so
        elif is_wide:
            if abs(count - width) >= KEPT:
                raise ValueError(
                    f"line {len(ends) + 1} has {count} values where the other rows have {width}. "
                    "Correct or remove it"
                )
            *head, line = line.split(mark, KEPT)
            line, *tail = line.rsplit(mark, count - KEPT - middles.width)
            middles.cells.extend(line.replace(mark, b"\n"))
            middles.cells.extend(b"\n")
            middles.lines.append(len(ends) + 1)
            middles.starts.append(len(middles.cells))
            line = mark.join(head + tail)
        ends.append(line)
    ending = b"\n" if content.endswith(b"\n") else b""
    return b"\n".join(ends) + ending, middles


def _tidy(line: bytes, mark: bytes) -> bytes:
    """A line without its ending, and with single spaces if spaces are the delimiter."""
    if mark != b" ":
        return line.rstrip(b"\n")
    line = line.replace(b"\t", b" ").strip()
    while b"  " in line:
        line = line.replace(b"  ", b" ")
    return line
