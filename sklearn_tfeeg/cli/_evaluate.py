"""``tfeeg evaluate``."""

import json

import click

from .. import datasets
from ._compare import compare, print_scores, summarise


@click.command()
@click.argument("recipe")
@click.option(
    "--dataset",
    required=True,
    type=click.Choice(["bonn", "neonatal", "mental_arithmetic", "keirn_aunon"]),
)
@click.option("--path", help="Where the data set lies.")
@click.option("--cv", default="5", help="A number of folds, or loo.")
@click.option("--json", "as_json", is_flag=True, help="Print JSON instead of a table.")
def evaluate(recipe: str, dataset: str, path: str | None, cv: str, as_json: bool) -> None:
    """Cross-validate a recipe on a public data set."""
    eeg = getattr(datasets, f"load_{dataset}")(path)
    reports = compare([recipe], eeg, int(cv) if cv.isdigit() else cv)
    if as_json:
        click.echo(json.dumps({"recipe": recipe, **reports[recipe].to_dict()}))
    else:
        print_scores(f"{dataset}: {summarise(eeg)}", reports)
