import sys

from threadpoolctl import threadpool_limits

from benchmarks.pages import DOCS, fill_tables

from . import accuracy, short_events, speed

SECTIONS = {"accuracy": accuracy.tables, "short": short_events.tables, "speed": speed.tables}

if __name__ == "__main__":
    for name in sys.argv[1:] or SECTIONS:
        with threadpool_limits(1):
            tables = SECTIONS[name]()
        print(*tables.values(), sep="\n\n")
        fill_tables(DOCS / "detection-accuracy.md", tables)
