"""Make a model's channels from a recording's, whatever their spelling and reference."""

import re
import warnings
from collections import deque
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from . import formats
from ._files import reading
from ._recording import OpenRecording
from ._source import Request, Source, some, warn

_NEWER_NAMES = {"t3": "t7", "t4": "t8", "t5": "p7", "t6": "p8"}
_REFERENCES = {"ref": "ref", "le": "ears", "ar": "average", "avg": "average", "av": "average"}
_DECORATION = re.compile(r"^eeg[ _]+|\.+$")
_SITE = re.compile(r"[a-z']+(\d+h?|z)")
_UNNAMED = re.compile(r"ch\d+")

# Channels to add up: the index of each, and its sign.
Terms = tuple[tuple[int, int], ...]


class Montage(NamedTuple):
    """`terms` holds a sum of available channels for each wanted one."""

    terms: tuple[Terms, ...]

    @property
    def used(self) -> list[int]:
        return sorted({index for terms in self.terms for index, _ in terms})

    def apply(self, rows: np.ndarray) -> np.ndarray:
        """From the rows of the used channels to those of the wanted ones."""
        places = {index: place for place, index in enumerate(self.used)}
        made = np.zeros((len(self.terms), *np.shape(rows)[1:]))
        with np.errstate(invalid="ignore"):
            for row, terms in zip(made, self.terms, strict=True):
                for index, sign in terms:  # a product of matrices would spread NaN to all
                    if sign > 0:
                        row += rows[places[index]]
                    else:
                        row -= rows[places[index]]
        return made


class _Name(NamedTuple):
    """One electrode or a pair, and the common reference if the name states one."""

    sites: tuple[str, ...]
    reference: str


def are_unnamed(names: Sequence[str]) -> bool:
    """Whether they are ch0, ch1 and so on, which stand in for missing names."""
    return all(name == f"ch{index}" for index, name in enumerate(names))


def match_channels(wanted: Sequence[str], available: Sequence[str]) -> Montage:
    """Find each wanted channel in any spelling, or derive it if it is a bipolar pair."""
    wanted, available = list(wanted), list(available)
    is_subset = all(map(_UNNAMED.fullmatch, wanted)) and not are_unnamed(wanted)
    if are_unnamed(wanted) or (are_unnamed(available) and not is_subset):
        if len(wanted) != len(available):
            raise ValueError(
                f"The model needs {len(wanted)} channel(s) and the recording has "
                f"{len(available)}. Without names they are matched by their order, so pick "
                f"{len(wanted)} in the order of training."
            )
        return Montage(tuple(((index, 1),) for index in range(len(wanted))))
    known = [_parse(name, available) for name in available]
    found = [
        ((available.index(name), 1),) if name in available else _find(_parse(name, wanted), known)
        for name in wanted
    ]
    missing = [name for name, terms in zip(wanted, found, strict=True) if not terms]
    if missing:
        listed = ", ".join(name[:40] for name in available[:64])
        if len(available) > 64:
            listed += " ..."
        raise ValueError(
            f"The model needs the channel(s) {', '.join(missing)}, which the recording lacks. "
            f"It has {listed}. Train a model on the channels that both have."
        )
    for name, terms in zip(wanted, found, strict=True):
        own, other = _parse(name, wanted), known[terms[0][0]]
        if len(own.sites) == 1 and len({own.reference, other.reference} - {""}) > 1:
            warnings.warn(
                f"The model's channel {name} is taken from {available[terms[0][0]]}, which has "
                "another reference. A model of bipolar pairs does not depend on the reference.",
                stacklevel=2,
            )
            break
    return Montage(tuple(found))


def _parse(name: str, neighbours: Sequence[str]) -> _Name:
    """Reduce a name such as "EEG T3-REF" to its electrodes and reference."""
    words = [_DECORATION.sub("", word.strip()) for word in re.split("[-:]", name.casefold())]
    sites = [w for w in words[:1] if w != "eeg"] + [w for w in words[1:] if w not in _REFERENCES]
    if len(sites) > 1 and sites[-1].isdecimal() and all(map(_SITE.fullmatch, sites[:-1])):
        # The copies of a repeated name are numbered from 0, but A1-2 is a pair of contacts.
        is_copy = len(sites) > 2 or f"{name.rpartition('-')[0]}-0" in neighbours
        if is_copy:
            sites.pop()
    reference = next((_REFERENCES[word] for word in words[1:] if word in _REFERENCES), "")
    return _Name(tuple(_NEWER_NAMES.get(site, site) for site in sites), reference)


def _find(name: _Name, known: list[_Name]) -> Terms:
    """The known channels that add up to `name`; empty if none do."""
    if name in known:
        return ((known.index(name), 1),)
    sites = name.sites
    same = [index for index, other in enumerate(known) if other.sites == sites]
    if same:
        return ((same[0], 1),)
    if len(sites) == 4:  # a pair of pairs, such as C3-A1 less C4-A1
        first, second = _chain(*sites[:2], known), _chain(sites[3], sites[2], known)
        return first + second if first and second else ()
    return _chain(sites[0], sites[1], known) if len(sites) == 2 else ()


def _chain(start: str, end: str, known: list[_Name]) -> Terms:
    """The fewest channels whose differences lead from one electrode to the other."""
    links: dict[str, list[tuple[str, int, int]]] = {}
    for index, (sites, reference) in enumerate(known):
        if len(sites) == 1:
            sites = (sites[0], f"-{reference or 'ref'}")
        elif len(sites) != 2 or not all(map(_SITE.fullmatch, sites)):
            continue
        links.setdefault(sites[0], []).append((sites[1], index, 1))
        links.setdefault(sites[1], []).append((sites[0], index, -1))
    ways: dict[str, Terms] = {start: ()}
    waiting = deque([start])
    while waiting and end not in ways:
        here = waiting.popleft()
        for there, index, sign in links.get(here, ()):
            if there not in ways:
                ways[there] = (*ways[here], (index, sign))
                waiting.append(there)
    return ways.get(end, ())


class MatchedRecording(OpenRecording):
    """Its channels are `ch_names`, made of those that the request picks or else of any."""

    def __init__(
        self, file: Path, source: Source, request: Request, ch_names: Sequence[str]
    ) -> None:
        self._wanted, montage = list(ch_names), None
        names = [signal.name for signal in source.signals]
        if request.channels is None:
            if are_unnamed(names) and len(names) == len(ch_names):
                request = request._replace(channels=names)  # a dead electrode keeps its place
            elif not are_unnamed(names) and not are_unnamed(ch_names):
                montage = match_channels(ch_names, names)
                request = request._replace(channels=montage.used)
        super().__init__(file, source, request)
        if montage is None:
            montage = match_channels(ch_names, super().ch_names)
            self.picks = [self.picks[index] for index in montage.used]
        self._montage = montage
        bad = [signal.name for signal in self.signals if signal.is_bad]
        if bad:
            warn(file, f"the model needs the channel(s) {some(bad)}, which are marked bad.")

    @property
    def ch_names(self) -> list[str]:
        return list(self._wanted)

    def as_recorded(self, start: int, stop: int) -> np.ndarray:
        return self._montage.apply(super().as_recorded(start, stop))


def open_for_model(file: Path, request: Request, ch_names: Sequence[str]) -> OpenRecording:
    """Open a file with the channels `ch_names`, which a model was fitted on."""
    file = Path(file)
    source = formats.open_source(file, request)
    with reading(file):
        return MatchedRecording(file, source, request, ch_names)
