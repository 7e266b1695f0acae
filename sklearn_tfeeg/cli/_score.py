"""``tfeeg score``, and the scores of events as text."""

import json
import math
from typing import Any

import click

from ..detection._scoring import EARLY, MIN_OVERLAP
from ..evaluation import EventScores, score_events
from ..evaluation._event_scores import RULES
from ._help import Command
from ._options import together
from ._summary import as_columns

_EXAMPLES = (
    "tfeeg score recordings/ found/",
    "tfeeg score night_events.tsv found/night_events.tsv --json",
)

_SHARE = "{:.1%}"
_SHARES = {name: (name, _SHARE) for name in ("sensitivity", "precision")} | {"f1": ("F1", _SHARE)}
_COLUMNS = {
    "event": {
        "found": ("found", "{}"),
        "missed": ("missed", "{}"),
        "false_alarms": ("false alarms", "{}"),
        **_SHARES,
        "false_alarms_per_day": ("false a day", "{:.2f}"),
        "delay": ("delay", "{:.1f} s"),
    },
    "sample": {
        **_SHARES,
        "specificity": ("specificity", _SHARE),
        "balanced_accuracy": ("balanced accuracy", _SHARE),
    },
}

rule_options = together(
    click.option(
        "--rule",
        type=click.Choice(RULES),
        default="auto",
        help="Count found events by SzCORE's tolerances, or by a match of one to one by "
        "overlap. [default: szcore for seizures, else overlap]",
    ),
    click.option(
        "--min-overlap",
        type=click.FloatRange(0, 1),
        default=MIN_OVERLAP,
        show_default=True,
        metavar="SHARE",
        help="Under the rule overlap, two events match if they share this much of the time that "
        "either one covers.",
    ),
)


@click.command(cls=Command, examples=_EXAMPLES)
@click.argument("reference")
@click.argument("found")
@click.option(
    "--label",
    default="sz",
    show_default=True,
    metavar="LABEL",
    help="Score this type of event, with its subtypes. sz also takes seizure.",
)
@click.option(
    "--recording-duration",
    type=float,
    metavar="SECONDS",
    help="Give the length of recordings for which no table states one.",
)
@rule_options
@click.option("--json", "as_json", is_flag=True, help="Write JSON instead of tables.")
def score(reference: str, found: str, as_json: bool, **options: Any) -> None:
    """Score found events against true ones: seizures by SzCORE's rules, others by overlap.

    REFERENCE and FOUND are two tables of events, or two folders whose NAME_events.tsv are
    matched by relative path, or else by name. REFERENCE may also hold CHB-MIT's summaries
    or Siena's lists of seizures.
    """
    scores = score_events(reference, found, **options)
    click.echo(json.dumps(scores.to_dict()) if as_json else events_as_text(scores))


def _about_rule(scores: EventScores) -> list[str]:
    if scores.rule == "overlap":
        return [
            "Rule: events and alarms are matched one to one, at an overlap (intersection over "
            f"union) of {scores.min_overlap:g} or more."
        ]
    return [
        "Rule: SzCORE's, for seizures.",
        f"{scores.n_early} recording(s) have an alarm that starts over {EARLY} s before their "
        "first event.",
    ]


def events_as_text(scores: EventScores, noun: str = "subject") -> str:
    rows = [*scores.subjects.items()]
    blocks = [f"{scores.n_recordings} recording(s), {len(rows)} {noun}(s), {scores.hours:.2f} h"]
    notes = [*_about_rule(scores), *scores.notes]
    if len(rows) > 1:
        rows += [("overall", vars(scores)), ("pooled", scores.pooled)]
        notes.insert(0, f"Overall scores are means over {noun}s; pooled ones come from the totals.")
    for kind, title in (("event", "By event"), ("sample", "By second")):
        columns = _COLUMNS[kind]
        table = [[noun, *(heading for heading, _ in columns.values())]]
        for name, own in rows:
            cells = [(own[kind][key], form) for key, (_, form) in columns.items()]
            table.append([name, *("n/a" if math.isnan(v) else form.format(v) for v, form in cells)])
        blocks.append(f"{title}:\n{as_columns(table, '  ')}")
    return "\n\n".join([*blocks, "\n".join(notes)])
