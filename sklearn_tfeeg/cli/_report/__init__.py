"""The report: one HTML page that needs nothing else."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import IO

import click

from .._output import text_output


@contextmanager
def open_report(name: str | None) -> Iterator[IO[str] | None]:
    """The file of ``--report``, if any. Open it before the work, so a bad name costs no run."""
    if name is None:
        yield None
        return
    with text_output(name) as stream:
        yield stream
    click.echo(f"Wrote {name}", err=True)


def typed_command() -> str:
    """The command line of this run, for a report to show."""
    return str(click.get_current_context().meta.get("command", ""))
