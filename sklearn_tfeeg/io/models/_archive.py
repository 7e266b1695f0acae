"""Check a model file's zip archive before anything in it is built."""

import io
import json
import math
import zipfile
from collections.abc import Iterator
from importlib import metadata
from typing import IO, Any, NamedTuple

from ..._version import __version__
from .._files import MIB, read_at_most, read_npy_header, too_large
from .._source import some
from ._trusted import TRUSTED

FORMAT, VERSION = "sklearn-tfeeg model", 2
LARGEST = 1024 * MIB
_LARGEST_SCHEMA, _MOST_PARTS = 128 * MIB, 50_000
# Model files are written uncompressed, so none has reason to unpack to much more than its size.
_ALWAYS_UNPACKED, _HIGHEST_RATIO = 32 * MIB, 20
_PICKLES = (b"\x80", b"\x78", b"\x1f\x8b", b"BZh", b"\xfd7z", b"\x5d\x00", b"\x04\x22\x4d\x18")
_MEND = "Make one with tfeeg train or io.save_model"


class RefusedError(ValueError):
    """The file is not damaged, but it is not one to load."""


class UntrustedError(RefusedError):
    """The file holds types that are not on the trusted list."""

    def __init__(self, names: list[str]) -> None:
        listed = ", ".join(name[:120] for name in names[:8])
        super().__init__(f"it holds {listed}, which a model file may not hold")


class Archive(NamedTuple):
    """An uncompressed copy of just the parts that were checked, for skops to load."""

    content: bytes
    sklearn_version: str | None  # that saved it


def check_archive(stream: IO[bytes]) -> Archive:
    """Refuse a file that is foreign, too large or holds untrusted types; copy any other."""
    size = stream.seek(0, io.SEEK_END)
    stream.seek(0)
    _check_signature(stream.read(4))
    if size > LARGEST:
        raise RefusedError(f"it is larger than {LARGEST // MIB:,} MiB, the limit for a model")
    limit = min(max(_ALWAYS_UNPACKED, _HIGHEST_RATIO * size), LARGEST)
    copy = io.BytesIO()
    with zipfile.ZipFile(stream) as archive, zipfile.ZipFile(copy, "w") as checked:
        schema = _read_schema(archive, min(limit, _LARGEST_SCHEMA))
        _check_format(schema)
        nodes = list(_nodes(schema))
        _check_types(nodes)
        # skops reads a part anew for each node that names it, unless it has seen the node's id.
        names = {n.get("__id__") or (id(n),): n["file"] for n in nodes if "file" in n}.values()
        if len(names) > _MOST_PARTS or sum(archive.getinfo(n).file_size for n in names) > limit:
            raise RefusedError(too_large(limit))
        _mark_as_current(nodes)
        checked.writestr("schema.json", json.dumps(schema))
        for name in set(names):
            content = _read(archive, name)
            _check_array(content)
            checked.writestr(name, content)
    return Archive(copy.getvalue(), _sklearn_version(schema))


def _check_signature(head: bytes) -> None:
    if head.startswith(_PICKLES):
        raise RefusedError(
            "it looks like a pickle or joblib file, which could run code as it loads. If you "
            "trust it, open it with joblib.load and store it with io.save_model"
        )
    if not head.startswith(b"PK"):
        raise RefusedError(f"it is {'not a model file' if head else 'empty'}. {_MEND}")


def _read_schema(archive: zipfile.ZipFile, limit: int) -> Any:
    if "schema.json" not in archive.namelist():
        raise RefusedError(f"it is a zip archive, but not a model file. {_MEND}")
    if archive.getinfo("schema.json").file_size > limit:
        raise RefusedError(too_large(limit))
    return json.loads(_read(archive, "schema.json"))


def _sklearn_version(schema: Any) -> str | None:
    """Read from the file's description, so it is known even if the model cannot be built."""
    try:
        description = json.loads(schema["content"]["info"]["content"])
        return str(json.loads(description)["versions"]["scikit-learn"])[:40]
    except (KeyError, TypeError, ValueError):
        return None


def _mark_as_current(nodes: list[dict[str, Any]]) -> None:
    """Keep each step from warning of its version: `load_model` warns once for the file."""
    current = json.dumps(metadata.version("scikit-learn"))
    for node in nodes:
        if node["__loader__"] == "DictNode" and "_sklearn_version" in node["content"]:
            node["content"]["_sklearn_version"]["content"] = current


def _read(archive: zipfile.ZipFile, name: str) -> bytes:
    part = archive.getinfo(name)
    if part.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise ValueError("it is packed by an unknown method")  # the others unpack without bound
    with archive.open(part) as stream:
        return read_at_most(stream, part.file_size)


def _check_format(schema: Any) -> None:
    try:
        name, version = (json.loads(schema["content"][k]["content"]) for k in ("format", "version"))
    except (KeyError, TypeError, ValueError):
        name = version = None
    if name != FORMAT:
        raise RefusedError(
            "it is a plain skops file, not a model file of this library. If you trust it, open it "
            "with skops.io.load and store it with io.save_model"
        )
    if type(version) is not int or version < 1:
        raise ValueError(f"it states the format version {some([version])}")
    if version > VERSION:
        raise RefusedError(
            f"it has the newer format version {version}, and sklearn-tfeeg {__version__} reads up "
            f"to {VERSION}. Upgrade with: pip install -U sklearn-tfeeg"
        )


def _nodes(schema: Any) -> Iterator[dict[str, Any]]:
    """Every object that skops would build."""
    waiting = [schema]
    while waiting:
        item = waiting.pop()
        if isinstance(item, dict):
            if "__loader__" in item:
                yield item
            waiting.extend(item.values())
        elif isinstance(item, list):
            waiting.extend(item)


def _check_types(nodes: list[dict[str, Any]]) -> None:
    held = {(node["__loader__"], f"{node['__module__']}.{node['__class__']}") for node in nodes}
    unknown = {name for loader, name in held if name not in TRUSTED.get(loader, ())}
    if unknown:
        raise UntrustedError(sorted(unknown))


def _check_array(content: bytes) -> None:
    """NumPy sets aside the memory that a header claims before it reads."""
    stream = io.BytesIO(content)
    shape, dtype = read_npy_header(stream)
    claimed, held = math.prod(shape) * max(dtype.itemsize, 1), len(content) - stream.tell()
    if dtype.hasobject:
        raise UntrustedError(["a pickled array"])
    if claimed > max(held, 1):
        raise ValueError(f"an array claims {claimed:,} bytes and holds {held:,}")
