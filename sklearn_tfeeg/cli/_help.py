"""The layout of a command's help: its examples first, and then its options by subject."""

import inspect
import re
from collections.abc import Sequence
from typing import Any

import click

# Any other option stands under "Options", before these.
_SECTIONS = {
    "Public data sets": "--dataset --path --sets",
    "Folds and scores": "--cv --split --pos-label --scoring",
    "Cutting epochs": "--duration --overlap --offset --baseline --align",
    "Labels and people": "--events --labels --file-labels --label-column --groups",
    "Context": "--relative --neighbors",
    "Detecting events": "--detect --sensitivity --false-alarms --threshold --step --smoothing "
    "--min-duration --merge --past --hysteresis --rule --min-overlap",
    "Signals": "--channels --eeg-only --resample --unit --gain --reference --notch",
    "What a file does not state": "--sfreq --layout --variable --encoding --decimal",
    "Computing": "--n-jobs --memory --scheduler --skip-finished",
}
_SECTION_OF = {flag: title for title, flags in _SECTIONS.items() for flag in flags.split()}
_FEW_OPTIONS = 15  # these need no sections
_RANGE = re.compile(r"(  \[|; )[\d.<=]*x[<>][\d.<=]+\]$")  # as in "[default: 0.2; 0<=x<=1]"


class Command(click.Command):
    """A command whose help starts with `examples`, a line of the shell each."""

    def __init__(self, *args: Any, examples: Sequence[str] = (), **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.examples = examples

    def format_help(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        """Write the usage, the examples, the description and the options."""
        self.format_usage(ctx, formatter)
        if self.examples:
            with formatter.section("Examples"):
                for example in self.examples:
                    formatter.write(f"  {example}\n")  # unwrapped, so that it can be copied
        with formatter.section("Description"):
            formatter.write_text(inspect.cleandoc(self.help or ""))
        self.format_epilog(ctx, formatter)
        options = [one for one in self.get_params(ctx) if isinstance(one, click.Option)]
        sections: dict[str, list] = {title: [] for title in ("Options", *_SECTIONS)}
        for option in options:
            title = _SECTION_OF.get(option.opts[0]) if len(options) > _FEW_OPTIONS else None
            sections[title or "Options"].append(_row(option, ctx))
        for title, rows in sections.items():
            if rows:
                with formatter.section(title):
                    formatter.write_dl(rows)


def _row(option: click.Option, ctx: click.Context) -> tuple[str, str]:
    """An option's flags and help, without click's formula of its range: an error gives that."""
    flags, text = option.get_help_record(ctx) or ("", "")
    return flags, _RANGE.sub(lambda found: "]" if found[1] == "; " else "", text)
