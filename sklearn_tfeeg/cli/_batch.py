"""Many recordings at once: each is one job with its own outputs, and a bad one stops no other."""

import warnings
from collections import Counter
from collections.abc import Callable, Generator, Sequence
from contextlib import closing
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import click

from .._core.progress import progress_bar
from .._core.resources import count_workers
from ..io._find import Found
from ..io._recording_files import continuations, recording_files
from ..io._source import some
from ..io._writing import unwinding_on_sigterm
from ..io.labels._label_files import bids_stem
from ._receipts import fingerprint
from ._workers import Advance, Outcome, attempt, in_processes, on_cluster


class Job(NamedTuple):
    """The work on one recording.

    ``work(absolute path, advance)`` must pickle, so it holds no samples and no open file.
    The result depends on the recording's own files, on `other_inputs`, and on `settings`,
    which is plain data. `size` is the job's share of the progress bar, which `work` may count
    off with `advance`.
    """

    file: Path
    work: Callable[[Path, Advance], Any]
    settings: Any = None
    size: int = 1
    other_inputs: Sequence[Path] = ()


def fingerprints(jobs: Sequence[Job]) -> dict[Path, str]:
    """For each job's recording, a hash that changes with anything that the result depends on."""
    files = recording_files(job.file for job in jobs)
    return {
        job.file: fingerprint(job.settings, [*files[job.file], *job.other_inputs]) for job in jobs
    }


Results = Generator[tuple[Job, Any], None, None]


@dataclass
class Batch:
    """Runs jobs as `_options.batch` say, and keeps their errors. A command calls `finish` last."""

    n_jobs: int | None = None
    scheduler: str | None = None
    skip_finished: bool = False
    failed: dict[Path, str] = field(default_factory=dict)

    def threads_per_file(self, n_files: int) -> int:
        n_cores = count_workers(self.n_jobs)
        if self.scheduler:
            return n_cores
        return max(n_cores // max(n_files, 1), 1)

    def existing(self, paths: Sequence[str]) -> list[str]:
        """Report the paths that are not there and return the rest, unless there is no rest."""
        missing = [path for path in paths if not Path(path).expanduser().exists()]
        if len(missing) == len(paths):
            return list(paths)
        for path in missing:
            self.fail(Path(path), f"{Path(path)} does not exist. Check the path.")
        return [path for path in paths if path not in missing]

    def fail(self, file: Path, error: object) -> None:
        """Report a file's error now, and keep it for `finish`."""
        message = _as_typed(str(error), file)
        if str(file) not in message:
            message = f"{file}: {message}"
        self.failed[file] = message
        click.echo(f"Error: {message}", err=True)

    def run(self, jobs: Sequence[Job], bar_title: str = "Files") -> Results:
        """Yield the jobs that succeed with their results, in order, and report the others.

        A caller that may stop early closes the generator, which stops the workers.
        """
        if not jobs:
            return
        n_workers = min(count_workers(self.n_jobs), len(jobs))
        tasks = [partial(job.work, job.file.absolute()) for job in jobs]
        counted: float = 0

        def count(amount: float) -> None:
            nonlocal counted
            counted += amount
            advance(amount)  # type: ignore[arg-type]

        if self.scheduler is not None:
            outcomes = on_cluster(tasks, self.scheduler)
        elif n_workers > 1:
            outcomes = in_processes(tasks, n_workers)
        else:
            outcomes = (attempt(task, count) for task in tasks)
        total, done = sum(job.size for job in jobs), 0
        bar = progress_bar(bar_title, total, shown=True)
        with unwinding_on_sigterm(), closing(outcomes), bar as advance:
            for job, outcome in zip(jobs, outcomes, strict=True):
                done += job.size
                count(done - counted + 1e-6)  # so that rounding leaves no count short
                self._report(job.file, outcome)
                if outcome.error is None:
                    yield job, outcome.result

    def _report(self, file: Path, outcome: Outcome) -> None:
        for message in outcome.warnings:
            warnings.warn(_as_typed(message, file), stacklevel=1)
        if outcome.error is not None:
            self.fail(file, outcome.error)

    def warn_of_stale(self, outputs: dict[Path, Path]) -> None:
        """Name the outputs of an earlier run that stay because their recordings failed now."""
        for file, output in outputs.items():
            if file in self.failed and output.is_file():
                click.echo(f"Warning: {output} is not of this run, since {file} failed.", err=True)

    def finish(self) -> None:
        """End the command with an error if any file failed."""
        if self.failed:
            names = some([file.name for file in self.failed])
            raise click.ClickException(f"{len(self.failed)} file(s) failed: {names}.")


def _as_typed(message: str, file: Path) -> str:
    """Workers get absolute paths, but a message should spell a file as the user did."""
    return message.replace(str(file.absolute()), str(file))


def without_continuations(found: Sequence[Found]) -> list[Found]:
    """Drop the later parts of split FIF files, which are read with the first."""
    later_parts = {part.resolve() for entry in found for part in continuations(entry.file)}
    return [entry for entry in found if entry.file.resolve() not in later_parts]


def is_folder(output: str) -> bool:
    return output.endswith(("/", "\\")) or Path(output).is_dir()


def output_names(found: Sequence[Found], ending: str) -> list[Path]:
    """A distinct name for each recording's output, within the sub-folders that were searched.

    Namesakes in one folder keep their suffixes; those in different ones get more of their paths.
    """
    folders = [entry.file.parent.resolve() for entry in found]
    stems = [bids_stem(entry.file) for entry in found]
    n_namesakes = Counter(zip(folders, map(str.casefold, stems), strict=True))
    names = []
    for entry, folder, stem in zip(found, folders, stems, strict=True):
        is_unique = n_namesakes[folder, stem.casefold()] == 1
        names.append(Path(*entry.folders, (stem if is_unique else entry.file.name) + ending))
    deepest = max((len(folder.parts) for folder in folders), default=0)
    for depth in range(1, deepest):
        counts = Counter(str(name).casefold() for name in names)
        for index, name in enumerate(names):
            if counts[str(name).casefold()] > 1:
                n_kept = max(depth, len(found[index].folders))
                below_root = folders[index].parts[1:]
                names[index] = Path(*below_root[-n_kept:], name.name)
    if len(set(names)) < len(names):
        [(shared, _)] = Counter(names).most_common(1)
        raise ValueError(f"Two recordings would both give {shared}.")
    return names
