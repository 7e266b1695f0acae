"""The streams of an XDF file, measured before pyxdf unpacks them onto one clock."""

import io
import re
import struct
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from ..._core.channels import unique_names
from ..._core.mute import MUTE_PYXDF
from ..._core.resources import memory_limit
from .._files import read_at_most
from .._source import warn
from ._libraries import import_reader

_MAGIC = b"XDF:"
_STREAM_HEADER, _SAMPLES = 2, 3
_CHANNEL_COUNT = re.compile(rb"<channel_count>\s*(\d{1,30})\s*<")
_MARKER_TYPES = re.compile(r"marker|event|trig|stim", re.IGNORECASE)


class XdfStream(NamedTuple):
    name: str
    type: str
    sfreq: float  # 0 if irregular
    channels: list[dict[str, str]]  # empty unless all are described
    stamps: np.ndarray
    values: Any  # (n_samples, n_channels); nested lists if text
    resets: list[int]  # the first sample after each reset of the clock

    @property
    def is_markers(self) -> bool:
        is_one_code = not self.sfreq and len(self.values[0]) == 1
        return isinstance(self.values, list) or is_one_code or bool(_MARKER_TYPES.search(self.type))

    @property
    def is_signal(self) -> bool:
        return bool(self.sfreq) and not self.is_markers


def load_streams(file: Path) -> list[XdfStream]:
    """Those that hold any sample."""
    pyxdf = import_reader("pyxdf", "formats", file)
    with file.open("rb") as stream:
        content = read_at_most(stream, memory_limit() // 4)
    if not content.startswith(_MAGIC):
        raise ValueError("it is not an XDF file")
    end = _whole_chunks(content)
    if end < len(content):
        warn(file, f"it is cut short or damaged; {end:,} of its {len(content):,} bytes are read.")
    try:
        with MUTE_PYXDF.this_thread():  # it remarks on every reset of a clock
            found, _ = pyxdf.load_xdf(io.BytesIO(content[:end]), dejitter_timestamps=False)
    except (SyntaxError, LookupError, TypeError, ValueError, struct.error) as error:
        raise ValueError(f"the header of a stream is damaged ({error}). Copy it again") from error
    found = [stream for stream in found if len(stream["time_stamps"])]
    names = unique_names([_text(stream["info"], "name") for stream in found])
    return [_describe(stream, name) for stream, name in zip(found, names, strict=True)]


def _describe(stream: dict[str, Any], name: str) -> XdfStream:
    info, stamps, values = stream["info"], stream["time_stamps"], stream["time_series"]
    if not (np.abs(stamps) < 1e15).all():
        raise ValueError(f"the time stamps of its stream {name!r} are damaged. Copy it again")
    listed = _child(_child(info, "desc"), "channels").get("channel", [])
    channels = [{key: _text(one or {}, key) for key in ("label", "type", "unit")} for one in listed]
    return XdfStream(
        name,
        _text(info, "type"),
        float(_text(info, "nominal_srate")),
        channels if len(channels) == len(values[0]) else [],
        stamps,
        values,
        [first for first, _ in info.get("clock_segments", [])],
    )


def _child(node: dict[str, Any], key: str) -> dict[str, Any]:
    child = (node.get(key) or [None])[0]
    return child if isinstance(child, dict) else {}


def _text(node: dict[str, Any], key: str) -> str:
    child = (node.get(key) or [None])[0]
    return child.strip() if isinstance(child, str) else ""


def _whole_chunks(content: bytes) -> int:
    """Where the last whole chunk ends. pyxdf sets aside whatever room a chunk claims."""

    def counted(at: int) -> tuple[int, int]:
        """The number of variable width at `at`, and the position after it."""
        width = int.from_bytes(content[at : at + 1])
        return int.from_bytes(content[at + 1 : at + 1 + width], "little"), at + 1 + width

    at, n_channels = len(_MAGIC), {}
    while at < len(content) and content[at] in (1, 4, 8):
        size, body = counted(at)
        if size < 2 or body + size > len(content):
            break
        tag = int.from_bytes(content[body : body + 2], "little")
        stream = content[body + 2 : body + 6]
        if tag == _STREAM_HEADER:
            match = _CHANNEL_COUNT.search(content, body, body + size)
            if not match:
                raise ValueError("the header of a stream states no channel count. Copy it again")
            n_channels[stream] = int(match[1])
        elif tag == _SAMPLES:
            n_samples, width = counted(body + 6)[0], n_channels.get(stream, 0)
            if max(n_samples, 1) * (width + 1) > (size if n_samples else len(content)):
                raise ValueError(
                    f"it is damaged: it claims {n_samples:,} samples of {width:,} channels in "
                    f"{size:,} bytes. Copy it again"
                )
        at = body + size
    return at
