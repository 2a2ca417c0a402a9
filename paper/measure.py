"""Runs an experiment, and holds the library's tightest answer against brute force."""

import subprocess
from pathlib import Path
from typing import NamedTuple

import numpy as np

import s3q

from .bodies import Array
from .experiments import Experiment, Published

TIGHTEST = 1e-12
CHECKED_TARGETS = 50  # of each experiment
ESTIMATED_TARGETS = 3000  # likewise


class Run(NamedTuple):
    published: Published
    errors: Array  # absolute, in the paper's normalization
    panels: Array

    @property
    def misses(self) -> int:
        return int(np.count_nonzero(~(self.errors <= self.published.tolerance)))


def _largest_component(difference: Array) -> Array:
    return np.asarray(np.abs(difference).reshape(len(difference), -1).max(axis=1))


def _evaluate(experiment: Experiment, tolerance: float) -> tuple[Array, s3q.Report]:
    plan = s3q.Plan(
        experiment.scene,
        experiment.kernel,
        wavenumber=experiment.wavenumber,
        tolerance=tolerance,
        panel_order=experiment.panel_order,
        count_panels=True,
    )
    plan.set_targets(experiment.targets)
    return plan.evaluate(experiment.density), plan.report


def tightest(experiment: Experiment) -> Array:
    return _evaluate(experiment, TIGHTEST)[0]


def run(experiment: Experiment, published: Published, exact: Array) -> Run:
    """The cluster goes through the tree too, as the paper's does, and the worse error counts."""
    tolerance = experiment.relative(published.tolerance)
    values, report = _evaluate(experiment, tolerance)
    errors = _largest_component(values - exact)
    if experiment.scene.body_count > 1:
        problem = experiment.scene, experiment.kernel, experiment.density, experiment.targets
        values = s3q.evaluate(
            *problem, wavenumber=experiment.wavenumber, tolerance=tolerance, acceleration="always"
        )
        errors = np.maximum(errors, _largest_component(values - exact))
    return Run(published, abs(experiment.factor) * errors, report.panels_per_target)


def estimates(experiment: Experiment) -> Array:
    """Of the plain rule's error as the paper classifies by it, at targets drawn at random."""
    chosen = np.random.default_rng(1).choice(experiment.targets, ESTIMATED_TARGETS, replace=False)
    predictors = s3q.Predictors(
        experiment.scene, experiment.kernel, experiment.density, wavenumber=experiment.wavenumber
    )
    return abs(experiment.factor) * predictors.plain_rule_estimate(chosen)


def reference_error(experiment: Experiment, exact: Array, program: Path) -> float:
    """Over the largest density, at the closest targets and at as many others, drawn at random."""
    by_distance = np.argsort(experiment.distances)
    half = CHECKED_TARGETS // 2
    others = np.random.default_rng(1).choice(by_distance[half:], half, replace=False)
    chosen = np.concatenate([by_distance[:half], others])
    known = _brute_force(experiment, experiment.targets[chosen], program)
    return float(np.abs(known - exact[chosen].reshape(-1)).max() / np.abs(experiment.density).max())


def _brute_force(experiment: Experiment, targets: Array, program: Path) -> Array:
    def listed(values: Array | tuple[float, ...]) -> list[float]:
        array = np.asarray(values)
        numbers = array.astype(np.result_type(array, float)).reshape(-1).view(float)
        return [len(numbers), *numbers.tolist()]

    bodies = experiment.bodies
    words: list[object] = [experiment.kernel, experiment.wavenumber or 0, len(bodies.placements)]
    for placement in bodies.placements:
        words += [
            *listed(bodies.outline.a),
            *listed(bodies.outline.b),
            *bodies.grid,
            *placement.flat,
        ]
    text = " ".join(map(str, [*words, *listed(experiment.density), *listed(targets)]))
    answer = subprocess.run([program], input=text, stdout=subprocess.PIPE, text=True, check=True)
    return np.array(answer.stdout.split(), float).view(experiment.density.dtype)
