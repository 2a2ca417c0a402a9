"""Predicted errors beside measured ones, and their pictures. Points are z + iρ."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from matplotlib.axes import Axes
from numpy.polynomial import legendre

from .bodies import Array, Outline
from .pictures import FLOOR

MEASURABLE = 1e-13  # below it, rounding hides the error
_NODES, _WEIGHTS = legendre.leggauss(24)


class Check(NamedTuple):
    name: str
    measured: Array
    predicted: Array

    @staticmethod
    def largest(family: Sequence["Check"]) -> "Check":
        """With one entry for each member."""
        columns = np.array([(one.measured.max(), one.predicted.max()) for one in family]).T
        return Check(family[0].name, *columns)

    def ratios(self) -> Array:
        """Predicted over measured."""
        usable = self.measured > MEASURABLE
        return np.asarray(self.predicted[usable] / self.measured[usable])


def in_space(points: Array) -> Array:
    return np.stack([points.imag, 0 * points.real, points.real], axis=-1)


def half_plane(width: float, half_height: float) -> Array:
    rho, z = np.meshgrid(np.linspace(0, width, 56), np.linspace(-half_height, half_height, 90))
    return np.asarray(z + 1j * rho)


def off_surface(outline: Outline, theta: float, distances: Array) -> Array:
    slope = outline.slope(theta)
    points = outline.at(theta) - 1j * slope / np.abs(slope) * distances
    return np.asarray(points.real + 1j * np.abs(points.imag))


def graded_rule(peak: float, pieces: int = 1) -> tuple[Array, Array]:
    """Gauss-Legendre on equal pieces of [-1, 1], which also halve toward the peak."""
    steps = 2.0 ** np.arange(-30, 2)
    cuts = np.concatenate([peak - steps, peak + steps, np.linspace(-1, 1, pieces + 1)])
    edges = np.unique(np.clip(cuts, -1, 1))
    widths = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + widths * (1 + _NODES)).ravel(), (widths * _WEIGHTS).ravel()


def draw_map(axes: Axes, check: Check, points: Array) -> None:
    """The measured error in colour, and the predicted one in white lines."""
    levels = np.arange(-14, 1, 2)
    plane = points.imag, points.real
    mesh = axes.contourf(*plane, np.log10(check.measured + FLOOR), levels, extend="both")
    axes.figure.colorbar(mesh, ax=axes, label="log₁₀ measured")
    predicted = np.log10(check.predicted + FLOOR)
    axes.clabel(
        axes.contour(
            *plane, predicted, levels[::2], colors="white", linestyles="solid", linewidths=1
        )
    )
    axes.set(xlabel="ρ", ylabel="z", aspect="equal")
    axes.set_title(check.name, fontsize="medium")


def draw_pair(axes: Axes, x: Array, check: Check) -> None:
    (line,) = axes.semilogy(x, check.predicted, label=check.name)
    axes.semilogy(x, check.measured + FLOOR, ".", color=line.get_color())
    axes.legend(fontsize="small", loc="upper center", bbox_to_anchor=(0.5, -0.2))
