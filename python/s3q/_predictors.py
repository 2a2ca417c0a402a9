"""Errors of quadrature rules, predicted without applying them."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Reals, as_integer, as_real
from ._calls import listener
from ._geometry import Scene, snapshot
from ._options import kernel_of
from ._stored import State, Stored


class PanelErrors(NamedTuple):
    """The errors of Gauss-Legendre quadrature on a panel, and of interpolation at its nodes."""

    quadrature: Reals
    interpolation: Reals


class Predictors(Stored):
    """Absolute errors for this density or, with none, for any whose samples are at most 1.

    `plain_rule` and `panel` are the library's own predictors, and lean high. `plain_rule_estimate`
    and `branch_cut` are the paper's, and aim at the error itself. Points have the shape (..., 3).
    """

    def __init__(
        self,
        scene: Scene,
        kernel: str,
        density: ArrayLike | None = None,
        *,
        wavenumber: complex | None = None,
    ) -> None:
        layer, bodies = kernel_of(kernel, wavenumber), snapshot(scene)
        samples = np.empty(0)
        if density is not None:
            samples = (_arrays.as_numbers if layer.is_complex() else _arrays.as_reals)(
                density, "the density"
            )
            _arrays.check_density_shape(samples.shape, bodies.node_count, layer.components())
        samples = samples.astype(complex if layer.is_complex() else float)
        self._predictors = _core.Predictors(bodies._scene, layer, _arrays.flat(samples))
        self._arguments = {
            "scene": bodies,
            "kernel": kernel,
            "density": None if density is None else samples,
            "wavenumber": None if wavenumber is None else np.asarray(wavenumber).item(),
        }

    def _recipe(self) -> State:
        return {**self._arguments}

    _rebuild = __init__

    def plain_rule(self, points: ArrayLike) -> Reals:
        """Bounds the error of the plain rule on the scene's nodes, summed over all bodies."""
        targets, dimensions = _rows(points)
        errors = [self._predictors.plain_rule(x) for x in targets.tolist()]
        return np.array(errors).reshape(dimensions)

    def plain_rule_estimate(self, points: ArrayLike) -> Reals:
        """Sorgentone and Tornberg's estimate of the same error.

        It holds where the grid resolves the density, the shape and the wave. With no density, it is
        for samples that are all 1.
        """
        targets, dimensions = _rows(points)
        errors = self._predictors.plain_rule_estimate(_arrays.flat(targets), listener(None))
        return errors.reshape(dimensions)

    def panel(
        self, body: int, first_theta: float, last_theta: float, order: int, points: ArrayLike
    ) -> PanelErrors:
        """Bounds the errors of Gauss-Legendre and of the polar swap, on an interval of one patch.

        The order is from 2 to 64. The swap's error is infinite where it does not apply.
        """
        targets, dimensions = _rows(points)
        panel = _panel(body, first_theta, last_theta, order)
        return _paired([self._predictors.panel(*panel, x) for x in targets.tolist()], dimensions)

    def branch_cut(
        self, body: int, first_theta: float, last_theta: float, order: int, points: ArrayLike
    ) -> PanelErrors:
        """The paper's estimates for its factor Λ, which has no kernel and no density.

        They are the error of Gauss-Legendre on ∫ Λ dθ, and the largest error of interpolating Λ.
        The order is from 2 to 64, and the interval lies in one piece of a body that meets its axis.
        """
        targets, dimensions = _rows(points)
        panel = _panel(body, first_theta, last_theta, order)
        errors = self._predictors.branch_cut(*panel, _arrays.flat(targets), listener(None))
        return _paired(errors, dimensions)


def _rows(points: ArrayLike) -> tuple[Reals, _arrays.Dimensions]:
    array = _arrays.as_reals(points, "the targets")
    dimensions = _arrays.target_dimensions(array.shape)
    return array.reshape(-1, 3), dimensions


def _panel(body: int, first: float, last: float, order: int) -> tuple[int, float, float, int]:
    edges = as_real(first, "first_theta"), as_real(last, "last_theta")
    return as_integer(body, "body"), *edges, as_integer(order, "order", bits=32)


def _paired(errors: ArrayLike, dimensions: _arrays.Dimensions) -> PanelErrors:
    pairs = np.reshape(errors, (*dimensions, 2))
    return PanelErrors(pairs[..., 0], pairs[..., 1])
