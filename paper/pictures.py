"""For each experiment: an error map, error against distance, and panel counts."""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

import s3q

from .bodies import Array
from .experiments import Experiment
from .measure import Run

FLOOR = 1e-16  # for an error of exactly zero


def save(figure: Figure, path: Path) -> None:
    figure.savefig(path, dpi=80, metadata={"Software": None})


def _map(
    axes: Axes,
    experiment: Experiment,
    values: Array,
    label: str,
    limits: tuple[float, float],
    colours: str,
) -> None:
    image = np.full(experiment.kept.shape, np.nan)
    image[experiment.kept] = values
    plane = experiment.planes[0]
    mesh = axes.pcolormesh(
        plane[..., 0], plane[..., 2], image[0], vmin=limits[0], vmax=limits[1], cmap=colours
    )
    axes.figure.colorbar(mesh, ax=axes, label=label)
    axes.set(xlabel="x", ylabel="z", aspect="equal")


def _error_map(axes: Axes, experiment: Experiment, run: Run) -> None:
    tolerance = run.published.tolerance
    _map(
        axes,
        experiment,
        np.log10(run.errors + FLOOR),
        "log₁₀ error",
        (-15, np.log10(tolerance)),
        "viridis",
    )
    axes.set_title(f"Error at {tolerance:.0e}")
    if experiment.scene.body_count > 1:
        return
    plane = experiment.planes[0, ::4, ::4]
    predicted = s3q.Predictors(experiment.scene, experiment.kernel, experiment.density).plain_rule(
        plane
    )
    excess = np.log10(abs(experiment.factor) * predicted / tolerance + FLOOR)
    axes.contour(
        plane[..., 0], plane[..., 2], np.minimum(excess, 9), [0], colors="white", linewidths=1
    )


def _against_distance(axes: Axes, experiment: Experiment, runs: list[Run]) -> None:
    for i, run in enumerate(runs):
        axes.loglog(experiment.distances, run.errors + FLOOR, ".", markersize=1, color=f"C{i}")
        axes.axhline(run.published.tolerance, color=f"C{i}", linestyle="--")
    axes.set(xlabel="distance", ylabel="error", title="Errors and tolerances (dashed)")


def _histogram(axes: Axes, runs: list[Run]) -> None:
    counts = [run.panels[run.panels > 0] for run in runs]
    labels = [f"{run.published.tolerance:.0e}" for run in runs]
    axes.hist(
        counts, bins=list(np.arange(0.5, max(map(np.max, counts)) + 1)), label=labels, log=True
    )
    axes.set(xlabel="panels", ylabel="near targets", title="Panels at each tolerance")
    axes.legend()


def draw(experiment: Experiment, runs: list[Run], folder: Path) -> None:
    figure = Figure(figsize=(14, 4.2), layout="constrained")
    figure.suptitle(experiment.title)
    errors, panels, distance, histogram = figure.subplots(1, 4)
    last = runs[-1]
    _error_map(errors, experiment, last)
    _map(panels, experiment, last.panels, "panels", (0, last.panels.max()), "magma_r")
    panels.set_title(f"Panels at {last.published.tolerance:.0e}")
    _against_distance(distance, experiment, runs)
    _histogram(histogram, runs)
    save(figure, folder / f"{experiment.name}.png")
