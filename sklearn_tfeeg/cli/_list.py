"""``tfeeg recipes``."""

import inspect

import click
from rich.console import Console
from rich.table import Table

from .. import recipes
from ._recipes import SPELLING


@click.command("recipes")
def list_recipes() -> None:
    """List the recipes and their papers."""
    table = Table("recipe", "paper", "method", box=None, pad_edge=False)
    table.columns[0].no_wrap = True
    for name in recipes.__all__:
        summary = (inspect.getdoc(getattr(recipes, name)) or "").partition("\n")[0]
        table.add_row(name, *summary.split(": ", 1))
    console = Console(highlight=False)
    (console if console.is_terminal else Console(width=200)).print(table)
    click.echo(f"\n{SPELLING}")
