import argparse
import warnings

from threadpoolctl import threadpool_limits

from benchmarks.pages import DOCS, fill_tables, note
from sklearn_tfeeg._core.units import SignalWarning

from . import changes, context, costs, scores
from .results import Results
from .tasks import SETS

SECTIONS = {
    "scores": scores.beside_peers,
    "confidence": scores.confidence,
    "eyes": scores.eyes,
    "context": context.section,
    "changes": changes.changed_recordings,
    "checks": changes.beside_other_checks,
    "permuted": scores.permuted,
    "ablation": scores.ablation,
    "aligner": scores.aligner,
    "time": costs.fold_time,
    "latency": costs.latency,
    "scale": costs.scale,
}


def main():
    parser = argparse.ArgumentParser(description="Fill the tables of docs/accuracy.md.")
    parser.add_argument("sections", nargs="*", help=f"of {', '.join(SECTIONS)}; default: all")
    parser.add_argument("--only", choices=["ours", "peers"], help="latency counts as ours")
    parser.add_argument("--sets", nargs="+", choices=SETS, default=SETS, metavar="SET")
    parser.add_argument("--fresh", action="store_true", help="measure again what is kept")
    options = parser.parse_args()
    if unknown := set(options.sections) - set(SECTIONS):
        parser.error(f"no section {', '.join(unknown)}; choose from {', '.join(SECTIONS)}")
    warnings.simplefilter("ignore", SignalWarning)  # the sets do have bad channels
    results = Results(options.only, options.sets, options.fresh)
    for name in options.sections or SECTIONS:
        results.n_missing = 0
        with threadpool_limits(1):
            tables = SECTIONS[name](results)
        print(*tables.values(), sep="\n\n", end="\n\n", flush=True)
        if results.n_missing:
            note(f"{name}: {results.n_missing} results are missing, so the page is left as it is.")
        else:
            fill_tables(DOCS / "accuracy.md", tables)


if __name__ == "__main__":
    main()
