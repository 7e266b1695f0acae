import re

import pytest
from click.testing import CliRunner

from sklearn_tfeeg.cli import main


def help_of(*words):
    return CliRunner().invoke(main, [*words, "--help"], terminal_width=80).stdout


def test_the_commands_stand_uncut_in_the_order_of_work():
    listing = help_of().split("Commands:")[1]
    places = [listing.index(f"\n  {name} ") for name in ("inspect", "evaluate", "train", "detect")]
    assert places == sorted(places) and "..." not in listing


@pytest.mark.parametrize("name", main.commands)
def test_every_option_is_listed_once_after_the_examples(name):
    text = help_of(name)
    before, _, options = text.partition("\nOptions:")
    if name not in ("demo", "recipes"):  # these need no arguments
        assert before.split("\n\n")[1].startswith(f"Examples:\n  tfeeg {name} ")
    starts = [
        line.split("  ")[1].replace(",", "").split()
        for line in options.splitlines()
        if line.startswith("  -")
    ]
    for option in main.commands[name].params:
        if option.opts[0].startswith("-"):
            assert sum(option.opts[0] in start for start in starts) == 1


@pytest.mark.parametrize("name", main.commands)
def test_every_option_has_a_sentence_and_no_formula(name):
    for option in main.commands[name].params:
        if option.opts[0].startswith("-"):
            assert re.fullmatch(r"[A-Z].{10,}\.( \[.*\])?", option.help or ""), option.opts
    assert not re.search(r"x[<>]", help_of(name))
