"""Name each class, file and group that gives no epoch."""

import os
import warnings
from collections.abc import Collection, Sequence
from pathlib import Path

from ._source import BACKGROUND, Annotation, option, warn
from .labels._choice import in_order, is_number

Losses = dict[str, list[str]]  # the names under "classes", "files" and "groups"

_MOST_NUMBERED_CLASSES = 20


def lost_classes(
    annotations: Sequence[Annotation],
    classes: dict[str, str] | None,
    align: str,
    of_epochs: Collection[str],
) -> list[str]:
    """The classes that were asked for, or else that the events have, but that no epoch has."""
    if classes is not None:
        return [name for name in dict.fromkeys(classes.values()) if name not in of_epochs]
    # On a grid, marks without a duration are no classes, and nor are values that it averages.
    labels = {one.label for one in annotations if one.duration or align != "grid"} - {BACKGROUND}
    if align == "grid" and _are_values(labels):
        return []
    return in_order(label for label in labels if label not in of_epochs)


def _are_values(labels: Collection[str]) -> bool:
    numbers = [float(label) for label in labels if is_number(label)]
    return len(numbers) > _MOST_NUMBERED_CLASSES or any(number % 1 for number in numbers)


def warn_of_losses(losses: Losses, grouped_by: str) -> None:
    """One warning for each kind of loss, with every name."""
    if losses["files"]:
        first, *others = losses["files"]
        also = f" The same holds for {', '.join(short_paths(losses['files'])[1:])}."
        cause = "it gives no epoch: it is too short, or lacks the labels wanted."
        warn(Path(first), cause + also if others else cause)
    if losses["groups"]:
        names = ", ".join(losses["groups"])
        warnings.warn(f"There is no epoch of the {grouped_by}(s) {names}.", stacklevel=2)
    if losses["classes"]:
        warnings.warn(
            f"There is no epoch of the class(es) {', '.join(losses['classes'])}: their events are "
            f"too short, overlap others or lie outside the recordings. Set a shorter "
            f"{option('duration')}, leave the others out with {option('labels')}, or set "
            f"{option('offset')}.",
            stacklevel=2,
        )


def short_paths(files: Sequence[str]) -> list[str]:
    """The paths from the deepest folder that holds them all, with that folder's name."""
    paths = [Path(file).absolute().parts for file in files]
    n_shared = len(os.path.commonprefix([parts[:-1] for parts in paths]))
    return [str(Path(*parts[max(n_shared - 1, 0) :])) for parts in paths]
