"""Shares targets out between an FMM with its correction and the direct evaluation."""

import math
import threading
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import csr_array
from scipy.spatial import KDTree

from . import _core, _fmm3d
from ._arrays import Numbers, Reals, with_components
from ._errors import InputError
from ._geometry import Nodes, Scene
from ._options import Options, completed, kernel_of
from ._plan import Plan

_TIGHTEST_TOLERANCE = 2e-12  # the correction gets half
# A remote target would stretch the FMM's box, whose memory grows with its size in wavelengths.
_MOST_RADII = 16
_MOST_WAVELENGTHS = 32
_SAMPLED_SOURCES = 64


class _QuietPlan(Plan):
    _warns = False


class Split:
    """Half the tolerance goes to the correction. Of the FMM's half, one part is for the bulk of the
    sources, and one for the source nearest to a target.
    """

    def __init__(self, scene: Scene, kernel: str, targets: Reals, given: Options) -> None:
        self._direct = _QuietPlan(scene, kernel, **given)
        self._direct.set_targets(targets)  # checks them, under the caller's own indices
        self._direct_turn = threading.Lock()
        self._options = completed(given)
        self.kernel = kernel_of(kernel, self._options["wavenumber"])
        if self.kernel.name().startswith("yukawa") or self._options["output"].lower() != "value":
            raise InputError(
                "s3q.fmm gives only the values of Laplace, Helmholtz and Stokes layers"
            )
        _fmm3d.library()
        self._targets = targets
        self._matrix: csr_array[Any, tuple[int, int]] | None = None
        self._summed: NDArray[np.intp] = np.empty(0, np.intp)  # the targets that the FMM gets
        if self._options["tolerance"] >= _TIGHTEST_TOLERANCE:
            self._choose_targets(scene)

    def _choose_targets(self, scene: Scene) -> None:
        name, tolerance = self.kernel.name(), self._options["tolerance"]
        self._near = _QuietPlan(scene, name, **(self._options | {"tolerance": tolerance / 2}))
        self._sources = self._near.far_sources()
        allowed = tolerance / 4 * (scene._largest_size() if name.endswith("single") else 1)
        self._relative_error = allowed / _bulk_magnitude(self._sources, self.kernel)
        if not _fmm3d.can_reach(name, self._relative_error):
            return
        inside = np.flatnonzero(_fit_box(scene.nodes, self._targets, self.kernel.wavenumber()))
        nearest = _nearest_terms(self._sources, self._targets[inside], self.kernel)
        self._summed = inside[self._relative_error * nearest <= allowed]
        self._near.set_targets(self._targets[self._summed])

    def store_correction(self) -> None:
        """If it fits the memory budget."""
        budget = self._options["memory_budget"]
        if len(self._summed) and self._near.near_correction_size().bytes <= budget:
            self._matrix = self._near.near_correction()
            self._unreliable = self._near.report.unreliable_targets

    def apply(self, density: Numbers) -> tuple[Numbers, _core.Report]:
        """For a density of the kernel's own type. The report is that of the direct part."""
        dimensions = with_components((len(self._targets),), self.kernel.components())
        values = np.empty(dimensions, density.dtype)
        is_direct = np.ones(len(values), bool)
        if len(self._summed):
            correction, unreliable = self._correction(density)
            values[self._summed] = self._far_rule(density) + correction.reshape(-1, *dimensions[1:])
            is_direct[np.delete(self._summed, unreliable)] = False
        with self._direct_turn:
            self._direct.set_targets(self._targets[is_direct])
            values[is_direct] = self._direct.evaluate(density)
        return values, cast(_core.Report, self._direct._latest.report)

    def _correction(self, density: Numbers) -> tuple[Numbers, NDArray[np.int64]]:
        if self._matrix is not None:
            return self._matrix @ density.reshape(-1), self._unreliable
        return self._near.evaluate_correction(density), self._near.report.unreliable_targets

    def _far_rule(self, density: Numbers) -> Numbers:
        return _fmm3d.point_sum(
            self.kernel,
            self._relative_error,
            self._sources,
            self._near.far_strengths(density),
            self._targets[self._summed],
        )


def _term_sizes(weights: Reals, distances: Reals, kernel: _core.Kernel) -> Reals:
    sizes = weights / (4 * math.pi * distances)
    if kernel.name().endswith("single"):
        return sizes
    return sizes * (1 / distances + kernel.wavenumber())


def _bulk_magnitude(sources: Nodes, kernel: _core.Kernel) -> float:
    """About the largest sum of the terms' sizes, at targets that keep a node spacing away."""
    spacings = np.sqrt(sources.weights)
    sample = np.random.default_rng(0).choice(sources.positions, _SAMPLED_SOURCES)
    distances = (np.linalg.norm(sources.positions - x, axis=1) + spacings for x in sample)
    return max(float(_term_sizes(sources.weights, each, kernel).sum()) for each in distances)


def _nearest_terms(sources: Nodes, targets: Reals, kernel: _core.Kernel) -> Reals:
    """Where targets crowd around a source, an FMM approximates even that term."""
    distances, indices = map(np.asarray, KDTree(sources.positions).query(targets, k=2))
    is_coincident = distances[:, 0] == 0  # the FMM leaves such a source out
    nearest = np.arange(len(targets)), is_coincident.astype(int)
    weights = sources.weights[indices[nearest]]
    with np.errstate(divide="ignore", over="ignore"):
        return _term_sizes(weights, distances[nearest], kernel)


def _fit_box(nodes: Reals, targets: Reals, wavenumber: float) -> NDArray[np.bool_]:
    lowest, highest = nodes.min(axis=0), nodes.max(axis=0)
    radius = float((highest - lowest).max()) / 2
    half_width = _MOST_RADII * radius
    if wavenumber > 0:
        half_width = min(half_width, _MOST_WAVELENGTHS * math.pi / wavenumber)
    fits: NDArray[np.bool_] = (np.abs(targets - (lowest + highest) / 2) <= half_width).all(axis=1)
    return fits & (radius <= half_width)
