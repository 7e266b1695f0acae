"""A store of each epoch's features that processes and runs share."""

import ast
import os
import sqlite3
import time
import warnings
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import joblib
import numpy as np

from .._core.bands import Band
from .._core.params import check_int, refuse
from .._core.recording import Frames, Recording, attach, detach

# The format's version is in the name, so that releases can share a folder.
_FILE = "features-v1.sqlite"
_SCHEMA = (
    "CREATE TABLE IF NOT EXISTS entries"
    " (key BLOB PRIMARY KEY, used REAL, checksum INTEGER, layout BLOB, value BLOB)",
    "CREATE INDEX IF NOT EXISTS by_use ON entries (used)",
)
_SMALLEST_BOUND = 2**16  # an empty database takes a third of this
_LOCK_SECONDS = 60


class FeatureCache:
    """A folder in which `PerEpoch` keeps each epoch's features.

    An entry's key covers the epoch's samples, the parameters that affect the result and
    the version of the code. Processes can share the folder. A process that is killed loses
    only the batch it was writing, and a damaged entry is computed again. ``memory="folder"``
    is short for ``memory=FeatureCache("folder")``.

    Parameters
    ----------
    path : str or path
        The folder. It is made when first written to.
    max_bytes : int, default=None
        Beyond this size on disk, the entries used longest ago are dropped. It is at least 65,536;
        None sets no limit.

    Attributes
    ----------
    n_bytes : int
        The size on disk.
    n_entries : int
        The number of results held.

    Examples
    --------
    >>> import tempfile
    >>> from sklearn_tfeeg import FeatureCache, PerEpoch, TimeFeatures
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     cache = FeatureCache(folder, max_bytes=10**9)
    ...     _ = PerEpoch(TimeFeatures(), memory=cache).fit_transform([[1, 3, 2], [4, 0, 5]])
    ...     cache.n_entries
    2
    """

    def __init__(self, path: str | os.PathLike[str], *, max_bytes: int | None = None) -> None:
        if not isinstance(path, str | os.PathLike) or not os.fspath(path):
            refuse("path", path, "the name of a folder")
        self.path = os.fspath(path)
        self.max_bytes = (
            None if max_bytes is None else check_int("max_bytes", max_bytes, _SMALLEST_BOUND)
        )

    def __repr__(self) -> str:
        bound = "" if self.max_bytes is None else f", max_bytes={self.max_bytes}"
        return f"FeatureCache({self.path!r}{bound})"

    @property
    def _file(self) -> Path:
        return Path(self.path).expanduser() / _FILE

    @property
    def n_bytes(self) -> int:
        """The size on disk."""
        return self._file.stat().st_size if self._file.exists() else 0

    @property
    def n_entries(self) -> int:
        """The number of results held."""
        if self.n_bytes:
            with self._tolerating_faults(), self._transaction() as database:
                return database.execute("SELECT count(*) FROM entries").fetchone()[0]
        return 0

    def clear(self) -> None:
        """Drop every entry, and leave the folder's other files alone."""
        if self.n_bytes:
            with self._tolerating_faults(), self._transaction(write=True) as database:
                database.execute("DELETE FROM entries")

    def _read(self, keys: Sequence[bytes]) -> dict[bytes, np.ndarray]:
        """Return the sound entries among `keys`, each as a batch of one result."""
        found = {}
        if self.n_bytes:
            among = f"WHERE key IN ({','.join('?' * len(keys))})"
            with self._tolerating_faults(), self._transaction() as database:
                query = f"SELECT key, checksum, layout, value FROM entries {among}"
                for key, checksum, layout, value in database.execute(query, keys):
                    are_bytes = isinstance(layout, bytes) and isinstance(value, bytes)
                    if are_bytes and checksum == _checksum(key, layout, value):
                        shape, dtype, recording = _parse_layout(layout)
                        found[key] = attach(np.ndarray(shape, dtype, buffer=value), recording)
            if found and self.max_bytes is not None:
                with self._tolerating_faults(), self._transaction(write=True) as database:
                    database.execute(f"UPDATE entries SET used = ? {among}", [time.time(), *keys])
                    self._shrink(database)
        return found

    def _write(self, keys: Sequence[bytes], results: np.ndarray) -> None:
        if results.dtype.hasobject:
            raise ValueError("The cache holds numbers, not objects. Set memory=None.")
        bare, recording = detach(results)
        descr = np.lib.format.dtype_to_descr(bare.dtype)
        facts = tuple(tuple(fact) if isinstance(fact, tuple) else fact for fact in recording)
        layout, now = repr((bare[:1].shape, descr, facts)).encode(), time.time()
        values = (bare[index : index + 1].tobytes() for index in range(len(keys)))
        rows = (
            (key, now, _checksum(key, layout, value), layout, value)
            for key, value in zip(keys, values, strict=True)
        )
        with self._tolerating_faults(), self._transaction(write=True) as database:
            database.executemany("INSERT OR REPLACE INTO entries VALUES (?, ?, ?, ?, ?)", rows)
            self._shrink(database)

    def _shrink(self, database: sqlite3.Connection) -> None:
        def ask(pragma: str) -> int:
            return database.execute(f"PRAGMA {pragma}").fetchone()[0]

        oldest = "SELECT rowid FROM entries ORDER BY used LIMIT 4"
        while self.max_bytes is not None:
            n_bytes = (ask("page_count") - ask("freelist_count")) * ask("page_size")
            if n_bytes <= self.max_bytes:
                return
            if not database.execute(f"DELETE FROM entries WHERE rowid IN ({oldest})").rowcount:
                return

    @contextmanager
    def _transaction(self, *, write: bool = False) -> Iterator[sqlite3.Connection]:
        # A connection for each use, since none may cross a fork, a thread or a pickle. The
        # rollback journal stays: a write-ahead log does not work on network file systems.
        self._file.parent.mkdir(parents=True, exist_ok=True)
        with closing(
            sqlite3.connect(self._file, timeout=_LOCK_SECONDS, isolation_level=None)
        ) as database:
            if len(database.execute("SELECT sql FROM sqlite_master WHERE sql > ''").fetchall()) < 2:
                database.execute("PRAGMA auto_vacuum = FULL")  # gives dropped entries' room back
                for statement in _SCHEMA:
                    database.execute(statement)
            database.execute("BEGIN IMMEDIATE" if write else "BEGIN")
            yield database
            database.execute("COMMIT")

    @contextmanager
    def _tolerating_faults(self) -> Iterator[None]:
        """A cache that fails costs time, never a result."""
        try:
            yield
        except (sqlite3.DatabaseError, OSError) as error:
            name = getattr(error, "sqlite_errorname", "")
            mend = "Check that the folder is writable and has room."
            if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR")):
                with suppress(OSError):
                    self._file.unlink(missing_ok=True)
                    mend = "It was damaged, and is started afresh."
            warnings.warn(f"The cache {self._file} failed: {error}. {mend}", stacklevel=2)


def as_cache(memory: Any) -> FeatureCache | None:
    if isinstance(memory, joblib.Memory):
        memory = memory.location
    if memory is None or isinstance(memory, FeatureCache):
        cache = memory
    elif isinstance(memory, str | os.PathLike) and os.fspath(memory):
        cache = FeatureCache(memory)
    else:
        refuse("memory", memory, "None, a folder, a joblib.Memory or a FeatureCache")
    if cache is not None and cache._file.parent.is_file():
        refuse("memory", memory, "a folder, not a file")
    return cache


def _checksum(key: bytes, layout: bytes, value: bytes) -> int:
    return zlib.crc32(value, zlib.crc32(key + layout))


@lru_cache(maxsize=16)
def _parse_layout(layout: bytes) -> tuple[tuple[int, ...], np.dtype, Recording]:
    shape, descr, facts = ast.literal_eval(layout.decode())
    dtype = np.lib.format.descr_to_dtype(descr)
    if dtype.hasobject:  # raw bytes must never be taken for pointers
        raise sqlite3.DatabaseError("an entry claims to hold objects")
    recording = Recording(*facts)
    rows = Band(*recording.rows) if recording.rows else None
    frames = Frames(*recording.frames) if recording.frames else None
    return shape, dtype, recording._replace(rows=rows, frames=frames)
