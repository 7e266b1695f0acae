"""Each public name's docstring, which becomes its page, tells the truth about its parameters."""

import ast
import dataclasses
import inspect
import re
from functools import cached_property

import pytest

from tests.test_api import MODULES

docscrape = pytest.importorskip("numpydoc.docscrape")


def public_items():
    """The public classes and functions, and the methods that this library gives the classes."""
    items = {}
    for module in MODULES[1:]:
        for name in module.__all__:
            item = getattr(module, name)
            if inspect.isclass(item) or inspect.isfunction(item):
                items[name] = item
            if inspect.isclass(item):
                items |= {method.__qualname__: method for method in own_methods(item)}
    return items


def own_methods(cls):
    for name, method in inspect.getmembers(cls, inspect.isfunction):
        if not name.startswith("_") and method.__module__.startswith("sklearn_tfeeg"):
            yield method


def is_result(item):
    """Users read the fields of such a class, and never build one."""
    return dataclasses.is_dataclass(item) or hasattr(item, "_fields")


def documented(item, section):
    """Each name in a section of the docstring, with its entry."""
    entries = docscrape.NumpyDocString(inspect.getdoc(item))[section]
    return {name: entry for entry in entries for name in entry.name.split(", ")}


def parameters(item):
    signature = inspect.signature(item)
    return {name: one for name, one in signature.parameters.items() if name != "self"}


ITEMS = public_items()
RESULTS = [name for name, item in ITEMS.items() if is_result(item)]
CALLABLES = [name for name in ITEMS if name not in RESULTS]


@pytest.mark.parametrize("name", CALLABLES)
def test_every_parameter_is_described_and_no_other(name):
    entries = documented(ITEMS[name], "Parameters")
    assert set(entries) == set(parameters(ITEMS[name]))
    assert [parameter for parameter, entry in entries.items() if not entry.desc] == []


@pytest.mark.parametrize("name", CALLABLES)
def test_documented_defaults_are_those_of_the_signature(name):
    item = ITEMS[name]
    entries = documented(item, "Parameters")
    for parameter in parameters(item).values():
        entry = entries[parameter.name]
        if not entry.type:  # an array function leaves it to its class, which must then have it
            class_name = re.fullmatch(r"As in `(\w+)`\.", " ".join(entry.desc))[1]
            entry = documented(ITEMS[class_name], "Parameters")[parameter.name]
        _, is_stated, default = entry.type.partition("default=")
        stated = ast.literal_eval(default) if is_stated else parameter.empty
        assert stated == parameter.default, parameter.name


@pytest.mark.parametrize("name", RESULTS)
def test_every_field_and_property_of_a_result_is_listed_and_no_other(name):
    result = ITEMS[name]
    members = inspect.getmembers(result, lambda one: isinstance(one, property | cached_property))
    properties = {member for member, _ in members if not member.startswith("_")}
    assert set(documented(result, "Attributes")) == set(parameters(result)) | properties
