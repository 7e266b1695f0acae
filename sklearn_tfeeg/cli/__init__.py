"""The ``tfeeg`` command."""

import shlex
import warnings
from typing import Any

import click

from .._version import __version__
from ..io._files import folders_listed_once
from ._demo import demo
from ._detect import detect
from ._evaluate import evaluate
from ._features import features
from ._inspect import inspect
from ._plot import plot
from ._predict import predict
from ._recipes import list_recipes
from ._score import score
from ._train import train

__all__ = ["main"]


class _Commands(click.Group):
    """Turns the library's errors and warnings into one line each on standard error."""

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = shlex.join(["tfeeg", *map(str, args)])  # for the report
        return super().parse_args(ctx, args)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)  # in the order of work

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """List each command with its whole first sentence, which click would cut short."""
        rows = [(name, one.get_short_help_str(limit=200)) for name, one in self.commands.items()]
        with formatter.section("Commands"):
            formatter.write_dl(rows)

    def invoke(self, ctx: click.Context) -> Any:
        shown: set[str] = set()

        def show_once(message: Warning | str, *_: Any, **__: Any) -> None:
            if str(message) not in shown:
                shown.add(str(message))
                click.echo(f"Warning: {message}", err=True)

        with warnings.catch_warnings(), folders_listed_once():
            warnings.simplefilter("always", UserWarning)
            warnings.showwarning = show_once
            try:
                return super().invoke(ctx)
            except BrokenPipeError:
                raise  # click ends quietly on it
            except (ValueError, OSError, ImportError) as error:
                raise click.ClickException(str(error)) from error
            except MemoryError as error:
                raise click.ClickException("Out of memory. Use fewer or shorter epochs.") from error


@click.group(
    cls=_Commands,
    commands=[demo, inspect, plot, list_recipes, evaluate, features, train, predict, detect, score],
    context_settings={"help_option_names": ["-h", "--help"]},
)
@click.version_option(__version__, prog_name="sklearn-tfeeg")
def main() -> None:
    """Classify EEG with time-frequency methods. Start with: tfeeg demo"""
