"""HTML in which all text is escaped unless it was built here."""

from collections.abc import Iterable, Sequence
from html import escape
from typing import Any


class Markup(str):
    """Text that is HTML already."""


def tag(name: str, /, *children: Any, **attributes: Any) -> Markup:
    """An attribute ``class_`` is written as class, and ``text_anchor`` as text-anchor."""
    settings = "".join(
        f' {key.rstrip("_").replace("_", "-")}="{escape(str(value))}"'
        for key, value in attributes.items()
    )
    inside = "".join(
        child if isinstance(child, Markup) else escape(str(child)) for child in children
    )
    return Markup(f"<{name}{settings}>{inside}</{name}>")


def table(headings: Sequence[Any], rows: Iterable[Sequence[Any]], kind: str = "numbers") -> Markup:
    """The first cell of a row is its heading."""

    def as_cell(cell: Any) -> Markup:
        return cell if isinstance(cell, Markup) and cell.startswith("<td") else tag("td", cell)

    head = (
        [tag("tr", *(tag("th", heading, scope="col") for heading in headings))] if headings else []
    )
    body = [
        tag("tr", tag("th", first, scope="row"), *map(as_cell, cells)) for first, *cells in rows
    ]
    return tag("div", tag("table", *head, *body, class_=kind), class_="scroll")
