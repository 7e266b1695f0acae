"""Group numbers that remember who they stand for.

Each call of `read_epochs` counts its groups from 0, so a number alone cannot tell whether two
calls hold the same person. The array of numbers therefore carries each number's `Person`.
"""

import hashlib
import warnings
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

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


def with_people(numbers: Any, people: Mapping[int, Person]) -> np.ndarray:
    """An array of `numbers` that knows the person of each."""
    groups = np.asarray(numbers).view(_Groups)
    groups.people = people
    return groups


def subjects_of(data_set: str, numbers: np.ndarray) -> np.ndarray:
    """The groups of a public data set, in which a number always means the same subject."""
    people = {n: person(f"{data_set} {n}", [data_set]) for n in np.unique(numbers).tolist()}
    return with_people(numbers, people)


def people_in(groups: Any) -> Mapping[int, Person]:
    """The person of each number; empty for groups that the user made."""
    return groups.people if isinstance(groups, _Groups) else {}


class _Groups(np.ndarray):
    """Keeps its people through indexing, copying and joining; arithmetic gives plain numbers."""

    people: Mapping[int, Person] = {}

    def __array_finalize__(self, parent: Any) -> None:
        self.people = people_in(parent) if self.dtype.kind in "iu" else {}

    def __setitem__(self, key: Any, value: Any) -> None:
        super().__setitem__(key, value)
        self.people = {}  # the numbers are now the user's own

    def __array_ufunc__(self, ufunc: Any, method: str, *inputs: Any, **options: Any) -> Any:
        for output in options.get("out", ()):
            if isinstance(output, _Groups):
                output.people = {}
        if "out" in options:
            options["out"] = tuple(map(_plain, options["out"]))
        if "where" in options:
            options["where"] = _plain(options["where"])
        return getattr(ufunc, method)(*map(_plain, inputs), **options)

    def __array_function__(self, function: Any, types: Any, args: Any, options: Any) -> Any:
        if function is np.concatenate and all(map(people_in, args[0])):
            parts, people = _renumber(args[0])
            return with_people(np.concatenate(parts, *args[1:], **options), people)
        if function is np.copy:
            return self.copy()
        result = super().__array_function__(function, types, args, options)
        return result if function in _KEEP_MEANING else _plain(result)

    def __reduce_ex__(self, protocol: Any) -> Any:
        return with_people, (np.asarray(self), dict(self.people))

    def __repr__(self) -> str:
        return repr(np.asarray(self))


def _plain(value: Any) -> Any:
    return np.asarray(value) if isinstance(value, _Groups) else value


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
            stacklevel=3,
        )
    return renumbered, people


def stretches(groups: Any, n_epochs: int) -> np.ndarray:
    """A number for each row, equal for the rows of one unbroken stretch of a recording.

    A stretch's rows, in row order, are neighbours in time. Of plain groups each is taken
    for one stretch, and so are all rows if there are no groups.
    """
    if groups is None:
        return np.zeros(n_epochs, dtype=int)
    if np.shape(groups) != (n_epochs,):
        raise ValueError(
            f"groups must have one entry for each of the {n_epochs} epochs, "
            f"but has the shape {np.shape(groups)}."
        )
    return np.unique(np.asarray(groups), return_inverse=True)[1]
