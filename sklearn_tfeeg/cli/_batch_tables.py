"""The rows of many recordings as CSV: joined in one table, or a table for each in a folder."""

import csv
import io
import re
import shutil
import tempfile
import uuid
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from typing import IO, Any

import click

from ..io._files import PathLike
from ..io._find import Found
from ..io._writing import open_for, writing
from ._batch import Batch, Job, Results, fingerprints, is_folder, output_names
from ._guard import check_outputs, is_file_output
from ._output import binary_output
from ._receipts import Receipt, checksum
from ._workers import Advance

_FORMULA = re.compile(r"\s*[=+\-@]|[\t\r]")
_INTEGER = re.compile(r"-\d+")

table_output = click.option(
    "--output",
    "-o",
    type=click.Path(),
    help="Write this CSV file, or folder/ for one of each recording. [default: standard output]",
)


def as_cell(text: str) -> str:
    """Keep a spreadsheet from running text as a formula."""
    return f"'{text}" if _FORMULA.match(text) and not _INTEGER.fullmatch(text) else text


class TableWriter:
    """Runs jobs whose work yields rows, and writes those under `header`.

    In a folder, a recording's table is named NAME + `ending`.
    """

    def __init__(
        self,
        batch: Batch,
        jobs: Sequence[Job],
        header: Sequence[str],
        *,
        ending: str,
        bar_title: str,
    ) -> None:
        self._batch, self._header, self._bar_title = batch, list(header), bar_title
        # A row names its file as the user spelt it, so the spelling is a setting too.
        self._jobs = [
            job._replace(settings=(job.settings, self._header, str(job.file))) for job in jobs
        ]
        self._files = [job.file for job in jobs]
        self._names = output_names([Found(file) for file in self._files], ending)

    def write(self, output: str | None, other_inputs: Sequence[PathLike]) -> None:
        """Write to a folder, a file or a stream; never onto the recordings or `other_inputs`."""
        if output is not None and is_folder(output):
            self._write_folder(Path(output), other_inputs)
        elif output is not None and is_file_output(output):
            self._write_file(Path(output), other_inputs)
        else:
            self._write_stream(output)

    def _write_folder(self, folder: Path, other_inputs: Sequence[PathLike]) -> None:
        tables = self._tables_in(folder)
        check_outputs(tables.values(), self._files, other_inputs)
        self._update(folder, _publish)
        self._batch.warn_of_stale(tables)

    def _write_file(self, file: Path, other_inputs: Sequence[PathLike]) -> None:
        check_outputs([file], self._files, other_inputs)
        batch, target = self._batch, file.resolve()
        with binary_output(file) as stream, _scratch(target.parent, file) as drafts:
            if batch.skip_finished:
                tables = self._update(target.with_name(f".{target.name}.tables"), _keep)
            else:
                tables = [draft for _, draft in self._draft(self._jobs, drafts, file)]
            if not tables:
                batch.finish()  # it raises, so an older table stays
            if batch.failed and target.exists() and not batch.skip_finished:
                incomplete = target.with_suffix(f".partial{target.suffix}")
                check_outputs([incomplete], self._files, other_inputs)
                with binary_output(incomplete) as beside:
                    _join(tables, beside)
                click.echo(f"Kept the older {file}. The good files' rows: {incomplete}", err=True)
                batch.finish()
            _join(tables, stream)

    def _write_stream(self, output: str | None) -> None:
        if self._batch.skip_finished:
            raise ValueError("--skip-finished needs a file or a folder in --output.")
        # A cluster's workers do not see this machine's temporary folder.
        place = Path() if self._batch.scheduler else Path(tempfile.gettempdir())
        with (
            binary_output(output) as stream,
            _scratch(place, place) as drafts,
            closing(self._draft(self._jobs, drafts, drafts)) as results,
        ):
            _join((draft for _, draft in results), stream)

    def _tables_in(self, folder: Path) -> dict[Path, Path]:
        return {file: folder / name for file, name in zip(self._files, self._names, strict=True)}

    def _update(self, folder: Path, store: Callable[[Path, Path, Path, str], None]) -> list[Path]:
        """Bring the tables in `folder` up to date, and return those of the good recordings."""
        with writing(folder):
            folder.mkdir(parents=True, exist_ok=True)
        tables, made_from = self._tables_in(folder), fingerprints(self._jobs)
        finished = set()
        if self._batch.skip_finished:
            for file, table in tables.items():
                if Receipt(table, folder).is_finished(made_from[file]):
                    finished.add(file)
        if finished:
            click.echo(f"Skipped {len(finished)} finished file(s).", err=True)
        unfinished = [job for job in self._jobs if job.file not in finished]
        with (
            _scratch(folder, folder) as drafts,
            closing(self._draft(unfinished, drafts, tables)) as results,
        ):
            for job, draft in results:
                store(draft, tables[job.file], folder, made_from[job.file])
                finished.add(job.file)
        return [table for file, table in tables.items() if file in finished]

    def _draft(
        self, jobs: Sequence[Job], drafts: Path, outputs: Path | dict[Path, Path]
    ) -> Results:
        """Yield each job that succeeds, with its table in the folder `drafts`.

        `outputs` is what an error names: one for all recordings, or one for each.
        """
        drafting = []
        for job in jobs:
            output = outputs[job.file] if isinstance(outputs, dict) else outputs
            work = partial(_write_draft, job.work, self._header, drafts, output)
            drafting.append(job._replace(work=work))
        return self._batch.run(drafting, self._bar_title)


@contextmanager
def _scratch(place: Path, output: Path) -> Iterator[Path]:
    """A temporary folder in `place`, for the drafts of `output`."""
    with writing(output):
        scratch = tempfile.TemporaryDirectory("", ".tfeeg-", place, ignore_cleanup_errors=True)
    with scratch as name:
        yield Path(name).absolute()


def _write_draft(
    work: Callable[[Path, Advance], Iterable[Any]],
    header: Sequence[str],
    drafts: Path,
    output: Path,
    file: Path,
    advance: Advance,
) -> Path:
    """A worker's task: write one recording's rows to a new file in `drafts`."""
    if not drafts.is_dir():
        raise OSError(f"its worker cannot see {drafts.parent}. Write to a shared folder.")
    draft = drafts / uuid.uuid4().hex
    with io.TextIOWrapper(open_for(output, draft, "x"), "utf-8", "replace", newline="") as stream:
        # Quoted text stays one cell where a spreadsheet splits at semicolons.
        writer = csv.writer(stream, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n")
        writer.writerow(header)
        writer.writerows(work(file, advance))
    return draft


def _publish(draft: Path, table: Path, folder: Path, made_from: str) -> None:
    """Store a table that is an output."""
    with binary_output(table, folder, made_from=made_from) as stream:
        _join([draft], stream)
    draft.unlink()


def _keep(draft: Path, table: Path, folder: Path, made_from: str) -> None:
    """Store a table in the hidden folder of a joined one, where nothing is the user's."""
    with writing(table):
        table.parent.mkdir(parents=True, exist_ok=True)
        draft.replace(table)
    Receipt(table, folder).write({"made_from": made_from, "sha256": checksum(table)})


def _join(tables: Iterable[Path], stream: IO[bytes]) -> None:
    """Copy the tables to `stream`, with only the first one's header."""
    for number, table in enumerate(tables):
        with table.open("rb") as rows:
            if number > 0:
                _skip_header(rows)
            shutil.copyfileobj(rows, stream)


def _skip_header(table: IO[bytes]) -> None:
    n_quotes = table.readline().count(b'"')
    while n_quotes % 2:  # a column's name holds a line break
        n_quotes += table.readline().count(b'"')
