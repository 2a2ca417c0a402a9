"""Prints our figures beside the paper's, draws the pictures, and fails if a target misses."""

import argparse
import sys
import warnings
from pathlib import Path

import numpy as np

import s3q

from . import estimates, measure, pictures, predictors
from .bodies import Array
from .checks import Check
from .experiments import Experiment, all_experiments


def _row(*cells: object) -> None:
    print("|", " | ".join("" if cell is None else str(cell) for cell in cells), "|", flush=True)


def _header(*names: str) -> None:
    print()
    _row(*names)
    _row(*["---"] * len(names))


def _print_run(experiment: Experiment, run: measure.Run, estimated: Array) -> None:
    tolerance, their_error, their_panels = run.published
    _row(
        experiment.title,
        f"{tolerance:.0e}",
        f"{len(run.errors):,}",
        f"{np.mean(run.panels > 0):.0%}",
        f"{np.mean(estimated > tolerance):.0%}",
        run.misses,
        f"{run.errors.max():.1e}",
        their_error and f"{their_error:.1e}",
        run.panels.max(),
        their_panels,
    )


def _print_checks(title: str, checks: list[Check], least: float, median: float) -> int:
    """Returns how many rows pass their limits. The paper's have none for the star."""
    _header(title, "Least", "Median", "Left out")
    failures = 0
    for check in checks:
        ratios = check.ratios()
        left_out = f"{check.measured.size - ratios.size:,} of {check.measured.size:,}"
        _row(check.name, f"{ratios.min():.3g}", f"{np.median(ratios):.3g}", left_out)
        is_held = least >= 1 or "star" not in check.name
        failures += is_held and not (ratios.min() >= least and np.median(ratios) < median)
    return failures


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
        "Near by the estimate",
        "Over tolerance",
        "Largest error",
        "The paper's",
        "Most panels",
        "The paper's",
    )
    for experiment in all_experiments():
        exact = measure.tightest(experiment)
        runs = [measure.run(experiment, published, exact) for published in experiment.published]
        estimated = measure.estimates(experiment)
        for run in runs:
            _print_run(experiment, run, estimated)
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

    folder = arguments.folder
    rows = _print_checks("The paper's estimates", estimates.check_and_draw(folder), 0.5, 5)
    rows += _print_checks("The library's predictors", predictors.check_and_draw(folder), 1, 100)
    print(f"\n{misses} targets over tolerance, and {rows} rows past their limits.")
    print(f"The pictures are in {folder}.")
    return 1 if misses or rows else 0


if __name__ == "__main__":
    sys.exit(main())
