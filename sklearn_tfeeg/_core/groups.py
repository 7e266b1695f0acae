"""Group numbers that remember who they stand for, and where each epoch lies.

Each call of `read_epochs` counts its groups from 0, so a number alone cannot tell whether two
calls hold the same person. The array of numbers therefore carries each number's `Person`.

It also carries each epoch's *place*: an integer that is one more than that of the epoch just
before it in the recording. Places jump at a gap and lie far apart for different recordings, so
whatever rows are picked or joined, it is still known which of them are neighbours.
"""

import hashlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from sklearn.utils import check_consistent_length, column_or_1d

# NumPy's functions that only pick, repeat or join entries.
_KEEP_MEANING = (
    *(np.ravel, np.atleast_1d, np.take, np.compress, np.delete),
    *(np.repeat, np.tile, np.sort, np.hstack, np.append),
)


class Person(NamedTuple):
    """Who a group is. Both texts are digests, so that a fitted model holds no name or path."""

    name: str
    origins: tuple[str, ...]  # the files, or the public data set, that the epochs are from
    is_named: bool  # else the group is just a file


def person(name: str | None, origins: Iterable[str]) -> Person:
    """The person called `name` in `origins`; without a name, whoever they are from."""
    digests = tuple(sorted(set(map(_digest, origins))))
    return Person(_digest(name or "".join(digests)), digests, name is not None)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="backslashreplace")).hexdigest()[:16]


def with_people(
    numbers: Any, people: Mapping[int, Person], places: np.ndarray | None = None
) -> np.ndarray:
    """An array of `numbers` that knows the person of each, and perhaps each epoch's place."""
    groups = np.asarray(numbers).view(_Groups)
    groups.people, groups.places = people, places
    return groups


def subjects_of(data_set: str, numbers: np.ndarray, places: np.ndarray | None = None) -> np.ndarray:
    """The groups of a public data set, in which a number always means the same subject."""
    people = {n: person(f"{data_set} {n}", [data_set]) for n in np.unique(numbers).tolist()}
    return with_people(numbers, people, places)


def people_in(groups: Any) -> Mapping[int, Person]:
    """The person of each number; empty for groups that the user made."""
    return groups.people if isinstance(groups, _Groups) else {}


def as_groups(groups: Any) -> np.ndarray | None:
    """One value for each epoch as an array, which keeps the places if `groups` has them."""
    if groups is None:
        return None
    values, places = np.asarray(column_or_1d(groups)), _known_places(groups)
    return values if places is None else with_people(values, {}, places.ravel())


def number_groups(groups: Any, n_epochs: int) -> np.ndarray | None:
    """Check that each epoch has a group, and number the groups from 0 in sorted order."""
    if groups is None:
        return None
    names = column_or_1d(groups)
    check_consistent_length(names, range(n_epochs))
    return np.unique(names, return_inverse=True)[1]


def places_in_recording(recording: str, follows: np.ndarray) -> np.ndarray:
    """The places of a recording's epochs, given whether each `follows` the one before it."""
    first = int(_digest(recording), 16) // 4  # leaves room to count on in 63 bits
    return first + np.cumsum(np.where(follows, 1, 2), dtype=np.int64)


def places_of(groups: Any, n_epochs: int) -> np.ndarray:
    """Each epoch's place. A plain group is taken for one recording, as are all rows for None."""
    if groups is None:
        return np.arange(n_epochs)
    if np.shape(groups) != (n_epochs,):
        raise ValueError(
            f"groups must have one entry for each of the {n_epochs} epochs, "
            f"but has the shape {np.shape(groups)}."
        )
    known = _known_places(groups)
    if known is not None:
        return known
    _, numbers = np.unique(np.asarray(groups), return_inverse=True)
    ranks = np.argsort(np.argsort(numbers, kind="stable"))
    return ranks + numbers


def with_places(groups: Any, n_epochs: int) -> np.ndarray:
    """`groups`, or one group for None, such that picking rows marks the holes between them."""
    values = np.zeros(n_epochs, int) if groups is None else groups
    return with_people(values, people_in(groups), places_of(groups, n_epochs))


def stretches(groups: Any, n_epochs: int) -> np.ndarray:
    """A number for each row, equal for the rows of one unbroken stretch of a recording.

    A stretch's rows, in row order, are neighbours in time. Of plain groups each is taken
    for one stretch, and so are all rows if there are no groups.
    """
    places = places_of(groups, n_epochs)
    if groups is None:
        return np.zeros(n_epochs, dtype=int)
    _, numbers = np.unique(np.asarray(groups), return_inverse=True)
    if _known_places(groups) is None:
        return numbers
    first_rows = np.empty(n_epochs, dtype=int)
    waiting: dict[tuple[int, int], int] = {}  # stretches, by the epoch that would continue them
    for row, (number, place) in enumerate(zip(numbers.tolist(), places.tolist(), strict=True)):
        first_rows[row] = waiting[number, place + 1] = waiting.pop((number, place), row)
    return np.unique(first_rows, return_inverse=True)[1]


def _known_places(groups: Any) -> np.ndarray | None:
    places = groups.places if isinstance(groups, _Groups) else None
    return places if places is not None and places.shape == groups.shape else None


def _also_on_places(name: str) -> Any:
    """The method of an array that picks or arranges entries, done to their places too."""

    def method(self: "_Groups", *args: Any, **options: Any) -> Any:
        result = getattr(np.ndarray, name)(self, *args, **options)
        places = _known_places(self)
        if isinstance(result, _Groups) and places is not None:
            options.pop("out", None)
            result.places = getattr(places, name)(*args, **options)
        return result

    return method


class _Groups(np.ndarray):
    """Keeps its people and places through indexing, copying and joining.

    Arithmetic gives numbers without people. What may move entries unseen drops the places.
    """

    people: Mapping[int, Person] = {}
    places: np.ndarray | None = None

    __getitem__ = _also_on_places("__getitem__")
    __copy__ = _also_on_places("__copy__")
    __deepcopy__ = _also_on_places("__deepcopy__")
    compress = _also_on_places("compress")
    copy = _also_on_places("copy")
    flatten = _also_on_places("flatten")
    ravel = _also_on_places("ravel")
    repeat = _also_on_places("repeat")
    reshape = _also_on_places("reshape")
    take = _also_on_places("take")

    def __array_finalize__(self, parent: Any) -> None:
        self.people = people_in(parent) if self.dtype.kind in "iu" else {}

    def astype(self, *args: Any, **options: Any) -> Any:
        result = super().astype(*args, **options)
        if isinstance(result, _Groups):
            result.places = self.places
        return result

    def sort(self, *args: Any, **options: Any) -> None:
        super().sort(*args, **options)
        self.places = None

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value)
        self.people = {}  # the numbers are now the user's own
        is_renaming = np.ndim(value) == 0 and not np.isscalar(key)  # else it may be a shuffle
        if not is_renaming:
            self.places = None

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        for output in options.get("out", ()):
            if isinstance(output, _Groups):
                output.people = {}
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if "where" in options:
            options["where"] = _plain(options["where"])
        result = getattr(ufunc, method)(*map(_plain, inputs), **options)
        is_by_entry = method == "__call__" and isinstance(result, np.ndarray)
        if is_by_entry and result.shape == self.shape and result.dtype.kind in "iu":
            return result if self.places is None else with_people(result, {}, self.places)
        return result

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.concatenate:
            return _concatenate(*args, **options)
        if function is np.copy:
            return self.copy()
        result = super().__array_function__(function, types, args, options)
        if function in (np.delete, np.tile) and args and args[0] is self:
            places = None if self.places is None else function(self.places, *args[1:], **options)
            return with_people(result, self.people, places)
        return result if function in _KEEP_MEANING else _plain(result)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return with_people, (np.asarray(self), dict(self.people), self.places)

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, _Groups) else value


def _concatenate(parts: Sequence[Any], *args: Any, **options: Any) -> np.ndarray:
    """Join groups, with their people if all know them, and with their places if all do."""
    numbers = list(map(_plain, parts))
    people: dict[int, Person] = {}
    if all(map(people_in, parts)):
        numbers, people = _renumber(parts)
    if "out" in options:
        options["out"] = _plain(options["out"])
    joined = np.concatenate(numbers, *args, **options)
    known = [places for places in map(_known_places, parts) if places is not None]
    if joined.ndim == 1 and len(known) == len(parts):
        return with_people(joined, people, np.concatenate(known, axis=None))
    return with_people(joined, people) if people else joined


def _renumber(parts: Sequence[_Groups]) -> tuple[list[np.ndarray], dict[int, Person]]:
    """Give each name one number in all parts, and each number one name.

    The same name is one group even in other files: a split must not put it on both sides.
    """
    people: dict[int, Person] = {}
    number_of: dict[str, int] = {}
    unused = 0  # no lower number is free
    renumbered, moved = [], []
    for part in parts:
        old = np.asarray(part)
        new = old.copy()
        for number, who in part.people.items():
            if who.name not in number_of and number in people:
                while unused in people:
                    unused += 1
                number_of[who.name] = unused
                moved.append(who)
            settled = number_of.setdefault(who.name, number)
            origins = {*who.origins, *people.get(settled, who).origins}
            people[settled] = who._replace(origins=tuple(sorted(origins)))
            if settled != number:
                new[old == number] = settled
        renumbered.append(new)
    if not all(who.is_named for who in moved):
        warnings.warn(
            "These groups are files from several calls of read_epochs, so each file keeps a "
            "number of its own. If some are of one person, say so in each call with groups=.",
            stacklevel=4,
        )
    return renumbered, people
