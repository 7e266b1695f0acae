"""Recipes by name, as the command line spells them."""

import ast
import inspect
from typing import Any

from .. import recipes

SPELLING = (
    "A recipe takes settings after a colon, as in spectrogram_texture:descriptor=glcm or "
    "adtfd_ifia:select__k=15,classify__C=10."
)


def parse(spec: str) -> tuple[Any, dict[str, Any]]:
    """Split ``name:key=value,key=value`` into the recipe's function and its settings."""
    name, _, listed = spec.partition(":")
    name = name.replace("-", "_")
    if name not in recipes.__all__:
        raise ValueError(f"There is no recipe {name!r}. Choose from {', '.join(recipes.__all__)}.")
    settings = {}
    for setting in filter(None, listed.split(",")):
        key, equals, text = setting.partition("=")
        if not equals:
            raise ValueError(f"The setting {setting!r} has no value. {SPELLING}")
        try:
            settings[key.strip()] = ast.literal_eval(text)
        except (ValueError, SyntaxError):
            settings[key.strip()] = text
    return getattr(recipes, name), settings


def build(spec: str, sfreq: float, **options: Any) -> Any:
    recipe, settings = parse(spec)
    own = [*inspect.signature(recipe).parameters][1:]
    options |= {key: settings.pop(key) for key in own if key in settings}
    model = recipe(sfreq, **options)
    if unknown := sorted(set(settings) - set(model.get_params())):
        raise ValueError(
            f"{recipe.__name__} has no setting {unknown[0]!r}. It takes {', '.join(own)} and "
            "its steps' parameters, such as classify__C."
        )
    return model.set_params(**settings)
