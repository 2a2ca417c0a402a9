"""Prints our figures beside the paper's, draws the pictures, and fails if a target misses."""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

import s3q

from . import measure, pictures, predictors
from .experiments import Experiment, all_experiments


def _row(*cells: object) -> None:
    print("|", " | ".join("" if cell is None else str(cell) for cell in cells), "|", flush=True)


def _header(*names: str) -> None:
    print()
    _row(*names)
    _row(*["---"] * len(names))


def _print_run(experiment: Experiment, run: measure.Run) -> None:
    tolerance, their_error, their_panels = run.published
    _row(
        experiment.title,
        f"{tolerance:.0e}",
        f"{len(run.errors):,}",
        f"{np.mean(run.panels > 0):.0%}",
        run.misses,
        f"{run.errors.max():.1e}",
        their_error and f"{their_error:.1e}",
        run.panels.max(),
        their_panels,
    )


def main() -> int:
    parser = argparse.ArgumentParser(prog="paper", description=__doc__)
    parser.add_argument("reference", type=Path, help="the program s3q_reference")
    parser.add_argument("folder", type=Path, help="for the pictures")
    arguments = parser.parse_args()
    arguments.folder.mkdir(parents=True, exist_ok=True)
    # The errors are those of integrating the interpolant, however well it resolves the density.
    warnings.simplefilter("ignore", s3q.AccuracyWarning)

    misses = 0
    against_reference = {}
    _header(
        "Experiment",
        "Tolerance",
        "Targets",
        "Near",
        "Over tolerance",
        "Largest error",
        "The paper's",
        "Most panels",
        "The paper's",
    )
    for experiment in all_experiments():
        exact = measure.tightest(experiment)
        runs = [measure.run(experiment, published, exact) for published in experiment.published]
        for run in runs:
            _print_run(experiment, run)
            misses += run.misses
        pictures.draw(experiment, runs, arguments.folder)
        against_reference[experiment.title] = measure.reference_error(
            experiment, exact, arguments.reference
        )

    _header(
        f"The library at {measure.TIGHTEST}",
        f"Against brute force, at {measure.CHECKED_TARGETS} targets",
    )
    for title, error in against_reference.items():
        _row(title, f"{error:.1e}")
        misses += not error <= measure.TIGHTEST

    _header("Predicted over measured error", "Least", "Median")
    for check in predictors.check_and_draw(arguments.folder):
        _row(check.name, f"{check.ratios().min():.1e}", f"{np.median(check.ratios()):.1e}")
    print(f"\n{misses} targets over tolerance. The pictures are in {arguments.folder}.")
    return 1 if misses else 0


if __name__ == "__main__":
    sys.exit(main())
