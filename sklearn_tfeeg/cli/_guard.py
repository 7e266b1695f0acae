"""The one rule for outputs: only what `tfeeg` wrote is ever replaced.

Each command calls `check_outputs` before it starts its work.
"""

import json
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from ..io._files import MIB, PathLike
from ..io._recording_files import recording_files
from ..io._signatures import has_our_signature
from ..io._source import some
from ..io._writing import is_stream
from ..io.formats import READERS
from ..io.labels._label_files import bids_stem
from ..io.models._archive import FORMAT
from ._receipts import checksum, recorded_checksums

_LABELS_ENDING = "_events.tsv"
_LARGEST_SCHEMA = 256 * MIB
_BIDS_DEPTH = 4  # of the folders from which a recording inherits a table


class NotOursError(ValueError):
    """An output would take the place of a file that is the user's."""


def is_file_output(name: PathLike | None) -> bool:
    """False for standard output, a pipe or a device."""
    return name is not None and str(name) not in ("", "-") and not is_stream(name)


def check_outputs(
    outputs: Iterable[PathLike | None],
    recordings: Sequence[Path] = (),
    other_inputs: Iterable[PathLike] = (),
    *,
    is_model: bool = False,
) -> None:
    """Refuse outputs that would replace an input, each other, or a file of the user's.

    All files of the `recordings` count as inputs. A model file, which can have cost hours,
    is replaced only if the output `is_model` too.
    """
    files = [Path(name) for name in outputs if name is not None and is_file_output(name)]
    if not files:
        return
    inputs = [Path(name) for name in other_inputs]
    for parts in recording_files(recordings).values():
        inputs += parts
    _check_distinct(files, inputs)
    _check_not_taken_for_labels(files, recordings)
    refused = {}
    for file in files:
        try:
            check_replaceable(file)
        except NotOursError as error:
            refused[file] = error
            continue
        if not is_model and _is_model_file(file):
            raise NotOursError(f"{file} is a model file. Give the output another name.")
    if refused:
        first, *others = refused
        also = f" {len(others)} more cannot be replaced: {some(others)}." if others else ""
        raise NotOursError(f"{refused[first]}{also}")


def check_replaceable(file: Path) -> str | None:
    """Refuse a file that is the user's. Return the checksum of one that is ours."""
    if not file.exists():
        return None
    if not file.is_file():
        raise NotOursError(f"{file} exists and is not a file. Give the output another name.")
    if file.stat().st_size == 0:
        return None
    recorded = recorded_checksums(file)
    if recorded:
        present = checksum(file)
        if present in recorded or _is_model_file(file):  # as `save_model` can have written since
            return present
        cause = "was changed after tfeeg wrote it"
    elif _is_model_file(file) or has_our_signature(file):
        return checksum(file)
    else:
        cause = "exists and is not known as an output of tfeeg"
    raise NotOursError(
        f"{file} {cause}, so it is not replaced. Give the output another name, or move or "
        "delete that file."
    )


def _is_model_file(file: Path) -> bool:
    try:
        with zipfile.ZipFile(file) as archive, archive.open("schema.json") as stream:
            schema = json.loads(stream.read(_LARGEST_SCHEMA))
        return bool(json.loads(schema["content"]["format"]["content"]) == FORMAT)
    except Exception:  # zipfile has no one error for what is not a sound archive
        return False


def _identity(file: Path) -> object:
    """What all the names and links of one file have in common."""
    try:
        status = file.stat()
    except OSError:
        return file.resolve()
    # Some network drives number no files.
    return (status.st_dev, status.st_ino) if status.st_ino else file.resolve()


def _check_distinct(outputs: Sequence[Path], inputs: Iterable[Path]) -> None:
    read = {_identity(file) for file in inputs}
    written = set()
    for output in outputs:
        if _identity(output) in read:
            raise NotOursError(f"{output} is also an input. Give the output another name.")
        # By path: outputs that a tool has hard-linked to save room are still written apart.
        if output.resolve() in written:
            raise ValueError(f"{output} is also another output. Give it another name.")
        written.add(output.resolve())


def _check_not_taken_for_labels(outputs: Sequence[Path], recordings: Sequence[Path]) -> None:
    """Refuse a name under which the output would later be read as a recording's true events."""
    tables = [output for output in outputs if output.name.endswith(_LABELS_ENDING)]
    if not tables:
        return
    paths = [path for file in recordings for path in {file.absolute(), file.resolve()}]
    neighbours: list[Path] = []  # recordings that are not read today have labels too
    for folder in {table.parent for table in tables if table.parent.is_dir()}:
        neighbours += filter(_may_be_recording, folder.iterdir())
    owners = {
        path.with_name(bids_stem(path) + _LABELS_ENDING).resolve(): path
        for path in [*neighbours, *paths]
    }
    heirs: dict[Path, list[Path]] = {}  # by folder, the BIDS recordings that inherit from it
    for path in paths:
        if path.stem.endswith(("_eeg", "_ieeg")):
            for folder in path.parents[:_BIDS_DEPTH]:
                heirs.setdefault(folder.resolve(), []).append(path)
    for table in tables:
        owner = owners.get(table.resolve()) or _heir(table, heirs.get(table.parent.resolve(), []))
        if owner is not None:
            raise NotOursError(
                f"{table} is where the true labels of {owner} belong, so no output is written "
                "there. Give --output a folder of its own."
            )


def _may_be_recording(file: Path) -> bool:
    return file.suffix.lower() in READERS and not file.name.endswith(_LABELS_ENDING)


def _heir(table: Path, recordings: Sequence[Path]) -> Path | None:
    """The first recording whose name has every BIDS entity of the table's."""
    entities = set(table.name.split("_")[:-1])
    for recording in recordings:
        if entities <= set(recording.stem.split("_")):
            return recording
    return None
