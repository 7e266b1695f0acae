"""The reference of the site holds every public name, and tells the truth about parameters."""

import ast
import inspect
import re

import pytest

from tests.test_api import MODULES

each_module = pytest.mark.parametrize("module", MODULES[1:], ids=lambda module: module.__name__)


@each_module
def test_documented_defaults_are_those_of_the_signature(module):
    for name in module.__all__:
        item = getattr(module, name)
        block = re.search(r"Parameters\n-+\n(.*?)(\n\n|\Z)", inspect.getdoc(item) or "", re.DOTALL)
        for line in re.findall(r"^\w.*", block[1] if block else "", re.MULTILINE):
            names, _, kind = line.partition(" : ")
            assert kind or "," not in names, f"{name}: {names} would all get the first one's type"
            try:
                default = ast.literal_eval(kind.partition("default=")[2])
            except (SyntaxError, ValueError):  # none is stated, or it is in words
                continue
            for one in names.split(", "):
                assert inspect.signature(item).parameters[one].default == default, (name, one)
