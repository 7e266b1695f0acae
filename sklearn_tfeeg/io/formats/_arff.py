"""ARFF, the tables of Weka and OpenML: a list of attributes, and then comma-separated rows."""

import re
from dataclasses import replace
from pathlib import Path

from .._source import Request, Source
from .text._body import RowFormat
from .text._grid import parse_grid
from .text._heading import LONGEST_NAME
from .text._table import source_from_grid
from .text._text import read_content
from .text._wide import KEPT, fold

_DATA = re.compile(rb"^[ \t]*@data\b.*\n", re.IGNORECASE | re.MULTILINE)
_ATTRIBUTE = re.compile(
    r"""^[ \t]*@attribute[ \t]+("[^"\n]*"|'[^'\n]*'|[^\s{]+)[ \t]*(\{|\w*)""",
    re.IGNORECASE | re.MULTILINE,
)
_NUMERIC = ("numeric", "real", "integer")
_FIRST_ROW = re.compile(rb"^[ \t]*[^%\s].*", re.MULTILINE)


def open_arff(file: Path, request: Request) -> Source:
    """Take the columns from the attributes, and read the rows as any other table's."""
    content = read_content(file, request.encoding)
    data = _DATA.search(content)
    title = content[: data.start()].decode() if data else ""
    attributes = [(name.strip("'\""), kind.lower()) for name, kind in _ATTRIBUTE.findall(title)]
    row = _FIRST_ROW.search(content, data.end()) if data else None
    if not (data and row and any(kind in (*_NUMERIC, "relational") for _, kind in attributes)):
        raise ValueError("it needs numeric @attribute lines, and rows after a line @data")
    if row[0].lstrip().startswith(b"{") or any(kind == "relational" for _, kind in attributes):
        raise ValueError("sparse and relational ARFF are not read. Save it as CSV or .npz")
    delimiter = "," if b"," in row[0] else " "
    # Empty lines stand for the attributes, so that messages give the file's own line numbers.
    start = content.count(b"\n", 0, data.end())
    content = b"\n" * start + content[data.end() :].replace(b"'", b'"')
    del data, row  # they hold on to the whole file
    content, middles = fold(content, delimiter)
    if middles:
        if any(kind not in _NUMERIC for _, kind in attributes[KEPT:-KEPT]):
            raise ValueError("an attribute among its samples is not numeric. Move it to the end")
        del attributes[KEPT : KEPT + middles.width]
    numeric = [index for index, (_, kind) in enumerate(attributes) if kind in _NUMERIC]
    form = RowFormat(delimiter, ".", len(attributes), numeric, frozenset(range(len(attributes))))
    names = [name[:LONGEST_NAME] for name, _ in attributes]
    grid = parse_grid(file, content, start, form, title, names, [""] * len(names), middles)
    for cells in grid.body.texts.values():
        cells[cells == "?"] = ""
    classes = {name for name, kind in attributes if kind == "{"}
    declared = next((c for c in reversed(grid.columns) if c.name in classes), None)
    return replace(source_from_grid(file, grid, request, declared), format="ARFF")
