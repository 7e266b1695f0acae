"""Find channels by the names people use for them."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import count
from typing import Any, NamedTuple

from .params import is_int, is_list, refuse

_DECORATION = re.compile(r"^eeg[ _]+|-(ref|le|ar|avg)$|\.+$")


class Pick(NamedTuple):
    """A channel, less `reference` if that is given."""

    channel: int
    reference: int | None = None

    def name(self, ch_names: Sequence[str]) -> str:
        return "-".join(ch_names[index] for index in self if index is not None)


def plain_name(name: str) -> str:
    """A channel's name without its case, and without what recorders add to it."""
    return _DECORATION.sub("", name.strip().casefold())


def are_same_channels(ones: Sequence[str], others: Sequence[str]) -> bool:
    """Whether both name the same electrodes in one order, however they spell them."""
    plain = [plain_name(name) for name in ones]
    if len(set(plain)) < len(plain):  # only their spelling tells these apart
        return tuple(ones) == tuple(others)
    return plain == [plain_name(name) for name in others]


def check_renaming(ch_names: Sequence[str], own: Sequence[str]) -> None:
    """Let `ch_names` rename the data's `own` channels, but not give one the name of another."""
    taken = {plain_name(name) for name in own}
    for new, old in zip(map(plain_name, ch_names), map(plain_name, own), strict=True):
        if new != old and new in taken:
            refuse("ch_names", ch_names, f"None or in the order of the data's own, {tuple(own)}")


def _spellings(known: str) -> tuple[str, str]:
    return plain_name(known), plain_name(
        re.sub(r"-\d+$", "", known)
    )  # as numbered by `unique_names`


def unique_names(names: Sequence[str]) -> list[str]:
    """Number the copies of a repeated name from 0, as MNE does."""
    named = [name or f"ch{index}" for index, name in enumerate(names)]
    counts, taken = Counter(named), set(named)
    numbers = {name: count() for name in counts}
    for index, name in enumerate(named):
        while counts[name] > 1 and named[index] in taken:
            named[index] = f"{name}-{next(numbers[name])}"
        taken.add(named[index])
    return named


def _matches(name: str, ch_names: Sequence[str]) -> list[int]:
    if name in ch_names:
        return [ch_names.index(name)]
    return [index for index, known in enumerate(ch_names) if plain_name(name) in _spellings(known)]


def _find(entry: Any, ch_names: Sequence[str]) -> int:
    if is_int(entry) and -len(ch_names) <= entry < len(ch_names):
        return int(entry) % len(ch_names)
    if not isinstance(entry, str):
        refuse("channels", entry, f"names, indices below {len(ch_names)}, or pairs of them")
    found = _matches(entry, ch_names)
    if len(found) == 1:
        return found[0]
    if found:
        raise ValueError(
            f"Channel {entry!r} could be any of {[ch_names[i] for i in found]}. Give its full name."
        )
    raise ValueError(f"There is no channel {entry!r}. The channels are {', '.join(ch_names)}.")


def _pick(entry: Any, ch_names: Sequence[str]) -> Pick:
    if isinstance(entry, str) and not _matches(entry, ch_names) and entry.count("-") == 1:
        sides = entry.split("-")
        entry = sides if all(_matches(side, ch_names) for side in sides) else entry
    if is_list(entry) and len(entry) == 2:
        return Pick(_find(entry[0], ch_names), _find(entry[1], ch_names))
    return Pick(_find(entry, ch_names))


def resolve(channels: Any, ch_names: Sequence[str]) -> list[Pick]:
    """Turn names, indices and bipolar pairs into picks; None picks every channel."""
    if channels is None:
        return [Pick(index) for index in range(len(ch_names))]
    picks = [_pick(entry, ch_names) for entry in (channels if is_list(channels) else [channels])]
    if not picks or len(set(picks)) < len(picks) or any(a == b for a, b in picks):
        refuse("channels", channels, "one or more channels or pairs, none of them twice")
    return picks
