"""The public interface.

What a release listed keeps working in every later one. ``python -m tests.test_api`` writes the
list of the current version.
"""

import inspect
import re
from pathlib import Path

import pytest

import sklearn_tfeeg as tf
from sklearn_tfeeg.cli import main

HERE = Path(__file__).parent
MODULES = [tf, *(item for name in tf.__all__ if inspect.ismodule(item := getattr(tf, name)))]


def signature(function):
    parameters = inspect.signature(function).parameters.values()
    return str(inspect.Signature([p.replace(annotation=p.empty) for p in parameters]))


def own_members(cls):
    ours = [base for base in cls.__mro__ if base.__module__.startswith("sklearn_tfeeg")]
    names = {name for base in ours for name in vars(base) if not name.startswith("_")}
    for name in sorted(name for name in names if not name.endswith("_request")):
        member = inspect.unwrap(getattr(cls, name))
        yield f"    .{name}{signature(member) if callable(member) else ''}"


def describe():
    yield from (f"sklearn_tfeeg.{name}" for name in tf.__all__)
    for module in MODULES[1:]:
        for name in module.__all__:
            item = getattr(module, name)
            has_signature = inspect.isclass(item) or inspect.isfunction(item)
            yield f"{module.__name__}.{name}{signature(item) if has_signature else ''}"
            if inspect.isclass(item):
                yield from own_members(item)
    for name, command in main.commands.items():
        flags = [flag for option in command.params for flag in option.opts if flag[0] == "-"]
        yield " ".join(["tfeeg", name, *flags])


def parsed(lines):
    """Each name with its positional parameters, and its keywords or flags."""
    entries, owner = {}, ""
    for line in lines:
        if line.startswith("tfeeg "):
            _, command, *flags = line.split()
            entries[command] = [], set(flags)
            continue
        name, _, listed = line.strip().removesuffix(")").partition("(")
        owner = owner if name.startswith(".") else name
        parameters = re.split(r", (?=\*|[A-Za-z_]\w*(?:=|,|$))", listed) if listed else []
        star = parameters.index("*") if "*" in parameters else len(parameters)
        entries[owner + name * name.startswith(".")] = (
            parameters[:star],
            set(parameters[star + 1 :]),
        )
    return entries


@pytest.mark.parametrize(
    "listing", sorted(HERE.glob("public_api*.txt")), ids=lambda file: file.stem
)
def test_each_released_call_is_still_valid(listing):
    current = parsed(describe())
    for name, (positional, keywords) in parsed(listing.read_text().splitlines()).items():
        now_positional, now_keywords = current[name]
        # An argument that had to be given may have gained a default.
        required = [one for one in positional if "=" not in one]
        now_positional = [
            bare if (bare := one.split("=")[0]) in required else one for one in now_positional
        ]
        assert now_positional[: len(positional)] == positional, name
        assert keywords <= now_keywords, name
        added = {*now_positional, *now_keywords} - {*positional, *keywords}
        assert all("=" in one or one[0] in "-*" for one in added), name


@pytest.mark.parametrize("module", MODULES[1:], ids=lambda module: module.__name__)
def test_every_estimator_is_at_the_top_level_and_everything_is_documented(module):
    for name in module.__all__:
        item = getattr(module, name)
        assert inspect.getdoc(item) or name.endswith("_scorer"), name
        if inspect.isclass(item) and hasattr(item, "fit"):
            assert getattr(tf, name) is item


if __name__ == "__main__":
    (HERE / f"public_api_{tf.__version__}.txt").write_text("\n".join(describe()) + "\n")
