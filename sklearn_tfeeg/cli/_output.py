"""Open an output: standard output, or a file that is written whole and given a receipt."""

import codecs
import io
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, Any

from ..io._files import PathLike
from ..io._writing import is_stream, whole_file, writing
from ._guard import check_replaceable
from ._receipts import Receipt, checksum


class _StandardOutput(io.RawIOBase):
    """Takes bytes, also where standard output takes only text, as a notebook's does."""

    def __init__(self) -> None:
        self._decode = codecs.getincrementaldecoder("utf-8")("replace").decode

    def writable(self) -> bool:
        return True

    def write(self, data: Any) -> int:
        with writing("standard output"):
            if hasattr(sys.stdout, "buffer"):
                sys.stdout.buffer.write(data)
            else:
                sys.stdout.write(self._decode(bytes(data)))
            sys.stdout.flush()
        return len(data)


@contextmanager
def binary_output(
    name: PathLike | None, folder: Path | None = None, **notes: Any
) -> Iterator[IO[bytes]]:
    """Write to `name`; None and "-" are standard output.

    `folder` is the folder of outputs that the file is one of, if any. `notes` go in its receipt.
    """
    if name is None or str(name) in ("", "-"):
        yield _StandardOutput()  # type: ignore[misc]
        return
    file = Path(name)
    if folder is not None:
        with writing(file):
            file.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(name) as draft:
        yield draft
        if not is_stream(file):
            draft.flush()
            older = check_replaceable(file)  # again, as the user may have edited it meanwhile
            # The receipt comes first and covers both versions, so a kill disowns neither.
            checksums = {"sha256": checksum(draft.name), "replaces": older}
            Receipt(file, folder).write(notes | checksums)


@contextmanager
def text_output(
    name: PathLike | None, folder: Path | None = None, **notes: Any
) -> Iterator[IO[str]]:
    """`binary_output` for text, in UTF-8."""
    with binary_output(name, folder, **notes) as stream:
        yield codecs.getwriter("utf-8")(stream, "replace")  # type: ignore[misc]
