"""Receipts: the record of what `tfeeg` wrote, and from what.

A receipt holds an output's checksum, which tells the guard that the file is ours and unedited.
That of a batch's output also holds a fingerprint of its inputs, for ``--skip-finished``.
"""

import hashlib
import json
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import joblib

from .._version import __version__
from ..io._writing import whole_file, writing


def checksum(file: Path | str) -> str:
    with Path(file).open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def fingerprint(settings: Any, inputs: Iterable[Path]) -> str:
    """A hash of all that an output depends on: the version, `settings` and the input files."""
    states = []
    for file in inputs:
        with suppress(OSError):  # a missing file changes the hash by being left out
            status = file.stat()
            states.append((str(file.resolve()), status.st_size, status.st_mtime_ns))
    return str(joblib.hash((__version__, settings, states), "sha1"))


class Receipt:
    """The receipt of one output.

    A `folder` of outputs keeps its receipts in its sub-folder ``.tfeeg``, so that they move
    with it. That of a single file lies in the user's cache, which leaves nothing beside it,
    unless the cache cannot be written.
    """

    def __init__(self, output: Path, folder: Path | None = None) -> None:
        self.output = output
        self.is_in_cache = folder is None
        if folder is None:
            import pooch

            key = hashlib.sha256(os.fsencode(output.resolve())).hexdigest()
            self._file = Path(pooch.os_cache("sklearn-tfeeg"), "receipts", f"{key}.json")
        else:
            self._file = folder / ".tfeeg" / f"{output.relative_to(folder)}.json"

    def read(self) -> dict[str, Any]:
        """Its entries; none if it is missing or damaged."""
        with suppress(OSError, ValueError):
            entries = json.loads(self._file.read_bytes())
            if isinstance(entries, dict):
                return entries
        return {}

    def write(self, entries: dict[str, Any]) -> None:
        try:
            with writing(self._file):
                self._file.parent.mkdir(parents=True, exist_ok=True)
            with whole_file(self._file) as stream:
                stream.write(json.dumps(entries).encode())
        except OSError:
            if not self.is_in_cache:
                raise
            # A home folder that is read-only must cost neither the output nor the next run.
            with suppress(OSError):
                Receipt(self.output, self.output.parent).write(entries)

    def is_finished(self, made_from: str) -> bool:
        """Whether the output is there, unchanged, and of inputs with this fingerprint."""
        entries = self.read()
        if entries.get("made_from") != made_from or not self.output.is_file():
            return False
        return entries.get("sha256") == checksum(self.output)


def recorded_checksums(output: Path) -> set[str]:
    """What any receipt says that `tfeeg` wrote at this path, whichever way it was named then."""
    receipts = [Receipt(output)]
    for path in {output.absolute(), output.resolve()}:
        receipts += [Receipt(path, folder) for folder in path.parents]
    checksums = set()
    for receipt in receipts:
        entries = receipt.read()
        checksums |= {entries[key] for key in ("sha256", "replaces") if entries.get(key)}
    return checksums
