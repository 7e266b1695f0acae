"""Write files that are whole or absent, with errors that name them."""

import io
import os
import re
import signal
import sys
import threading
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from ._files import PathLike

_OPEN_DESCRIPTOR = re.compile(r"/dev/(stdout|stderr|fd/\d+)|/proc/self/fd/\d+")


def is_stream(name: PathLike) -> bool:
    """Whether `name` is a pipe, a terminal or the like, where writing replaces nothing."""
    path = Path(name)
    # A shell can point /dev/stdout at a plain file, which is still not ours to replace.
    if _OPEN_DESCRIPTOR.fullmatch(str(path)):
        return True
    return path.is_fifo() or path.is_char_device()


@contextmanager
def whole_file(name: PathLike) -> Iterator[IO[bytes]]:
    """Write a draft beside `name`, which takes its place only at the end.

    A symbolic link is followed. A pipe or a device is written to directly.
    """
    if is_stream(name):
        with open_for(name, Path(name), "a") as stream:
            yield stream
        return
    target = Path(name).resolve()
    draft = target.with_name(f".{target.name[:100]}.{uuid.uuid4().hex[:8]}.part")
    with unwinding_on_sigterm():
        try:
            with open_for(name, draft, "x") as stream:
                yield stream
                stream.flush()
                with writing(name):
                    os.fsync(stream.fileno())
            with writing(name):
                if target.exists():
                    draft.chmod(target.stat().st_mode)
                draft.replace(target)
        finally:
            with suppress(OSError):
                draft.unlink()


def open_for(name: PathLike, file: Path, mode: str) -> IO[bytes]:
    """Open `file` to write. Its errors speak of `name`, the output that the user asked for."""
    with writing(name):
        return io.BufferedWriter(_NamedFile(name, file, mode))


class _NamedFile(io.FileIO):
    """The system's own error for a full disk names no file."""

    def __init__(self, output: PathLike, file: Path, mode: str) -> None:
        super().__init__(str(file), mode)
        self._output = output

    def write(self, data: Any) -> int:
        with writing(self._output):
            return super().write(data)


@contextmanager
def writing(name: PathLike) -> Iterator[None]:
    """Turn the system's failure into an OSError with the file, the cause and the mend."""
    try:
        yield
    except BrokenPipeError:
        raise  # the reader has seen enough, as `head` does
    except OSError as error:
        is_place_wrong = isinstance(error, FileNotFoundError | NotADirectoryError | PermissionError)
        mend = "Check its folder" if is_place_wrong else "Make room, or write to another place"
        named = OSError(f"Cannot write {name}: {error.strerror or error}. {mend}.")
        named.errno = error.errno
        raise named from error


@contextmanager
def unwinding_on_sigterm() -> Iterator[None]:
    """Let a job scheduler's SIGTERM unwind the stack, as Ctrl-C does, so that drafts go."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    before = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, before)
