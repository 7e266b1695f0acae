import argparse

from benchmarks.pages import DOCS, machine, write_page

from . import chaturvedi, figures, khan_ali, review, sengur

INTRODUCTION = """
# Reproduction

Each paper's figures beside ours. This page is written by

```sh
TFEEG_DATA=/your/data python -m benchmarks.reproduction
```

on {machine}. Accuracies are in percent. Brackets hold a
[95% interval](evaluation.md#the-interval); "gap" is ours minus the paper's. Scaling,
selection and every search are fitted inside the training fold.
"""


def main():
    parser = argparse.ArgumentParser(description="Write docs/reproduction.md.")
    parser.add_argument("--keirn-aunon", metavar="FILE", help="also report on this data set")
    arguments = parser.parse_args()
    # First, so that a faulty file is reported before the long runs.
    mental_tasks = chaturvedi.section(arguments.keirn_aunon)
    write_page(
        DOCS / "reproduction.md",
        INTRODUCTION.format(machine=machine()),
        khan_ali.section(),
        figures.section(),
        sengur.section(),
        review.section(),
        mental_tasks,
    )


if __name__ == "__main__":
    main()
