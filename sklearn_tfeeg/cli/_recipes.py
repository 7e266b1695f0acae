"""Recipes as the command line spells them, and ``tfeeg recipes``, which lists them.

A "spec" is a recipe's name with any settings: ``name:key=value,key=value``.
"""

import ast
import difflib
import inspect
import re
from collections.abc import Sequence
from typing import Any

import click
from rich.console import Console
from rich.table import Table

from .. import recipes
from ._help import Command

SPELLING = (
    "A recipe takes settings after a colon, as in adtfd_ifia:select__k=15,classify__C=10. "
    "Where a class is rare, use tf_classifier:class_weight=balanced."
)


@click.command("recipes", cls=Command)
def list_recipes() -> None:
    """List the recipes and their papers."""
    table = Table("recipe", "paper", "method", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for name in recipes.__all__:
        docstring = inspect.getdoc(getattr(recipes, name)) or ""
        first_line = docstring.partition("\n")[0].replace("`", "")
        table.add_row(name, *first_line.split(": ", 1))
    console = Console(highlight=False)
    if not console.is_terminal:
        console = Console(width=200)  # so that a row stays one line for grep
    console.print(table)
    click.echo(f"\n{SPELLING}")


def is_recipe(word: str) -> bool:
    return word.partition(":")[0].replace("-", "_") in recipes.__all__


def parse(spec: str) -> tuple[Any, dict[str, Any]]:
    """Split a spec into the recipe's function and its settings."""
    name, _, listed = spec.partition(":")
    name = name.replace("-", "_")
    if not is_recipe(name):
        raise ValueError(f"There is no recipe {name!r}. Choose from {', '.join(recipes.__all__)}.")
    settings = {}
    # A comma starts a new setting only before a name, so that a value can be a list.
    for setting in filter(None, re.split(r",(?=\s*\w+\s*=)", listed)):
        key, equals, text = setting.partition("=")
        if not equals:
            raise ValueError(f"The setting {setting!r} has no value. {SPELLING}")
        try:
            settings[key.strip()] = ast.literal_eval(text)
        except (ValueError, SyntaxError, TypeError):
            settings[key.strip()] = text
    return getattr(recipes, name), settings


def context_options(
    specs: Sequence[str], relative: bool, neighbors: int, detect: str | None
) -> dict[str, Any]:
    """``--relative`` and ``--neighbors`` as arguments of `build`, if all recipes have them."""
    given = {"relative": relative, "neighbors": neighbors}
    options = {name: value for name, value in given.items() if value}
    for spec in specs:
        recipe, settings = parse(spec)
        for name in given:
            is_set = settings.get(name) or settings.get(f"classify__{name}")
            if detect is not None and (name in options or is_set):
                raise click.UsageError(
                    f"--{name} does not go with --detect. A detector compares each window with "
                    "its neighbours and its recording's past by itself."
                )
            if name in options and name not in inspect.signature(recipe).parameters:
                raise click.UsageError(
                    f"{recipe.__name__} has no --{name}; tf_classifier and tf_regressor do. To set "
                    f"it for one of several recipes, write tf_classifier:{name}={options[name]}."
                )
    return options


def build(spec: str, sfreq: float, **options: Any) -> Any:
    """The unfitted pipeline of a spec.

    A setting is an argument of the recipe's function if it has one of that name, and else a
    parameter of the pipeline. `options` are further arguments, which settings override.
    """
    recipe, settings = parse(spec)
    _, *arguments = inspect.signature(recipe).parameters
    for name in arguments:
        if name in settings:
            options[name] = settings.pop(name)
    model = recipe(sfreq, **options)
    parameters = model.get_params()
    steps = {name for name, value in parameters.items() if hasattr(value, "fit")}
    unknown = sorted(set(settings) - set(parameters))
    if unknown:
        known = [*arguments, *(name for name in parameters if name not in steps)]
        nearest = difflib.get_close_matches(unknown[0], known, n=5, cutoff=0)
        raise ValueError(
            f"{recipe.__name__} has no setting {unknown[0]!r}. The nearest are "
            f"{', '.join(nearest)}."
        )
    for name, value in settings.items():
        is_left_out = value == "passthrough" and name not in ("features", "classify", "regress")
        if name in steps and not is_left_out:
            raise ValueError(
                f"{name} is a step. Set one of its parameters, as in {name}__name=value."
            )
    return model.set_params(**settings)
