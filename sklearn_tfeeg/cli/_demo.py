"""``tfeeg demo``."""

import click

from .. import datasets
from ._compare import compare, print_scores, summarise

_RECIPES = ("adtfd_ifia", "spectrogram_texture", "mspca_hht")


@click.command()
def demo() -> None:
    """Compare recipes on simulated EEG, offline."""
    eeg = datasets.make_seizure_epochs(200, n_channels=2, random_state=0)
    click.echo("The first run after installing also compiles the fast loops.", err=True)
    print_scores(f"Simulated EEG: {summarise(eeg)}", compare(_RECIPES, eeg, 5))
    click.echo("The data is simulated, so these scores say nothing about real recordings.")
