"""The estimates that the library classifies and refines by."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Reals, as_integer, as_real
from ._geometry import Scene, snapshot
from ._options import kernel_of
from ._stored import State, Stored


class PanelErrors(NamedTuple):
    quadrature: Reals
    interpolation: Reals


class Predictors(Stored):
    """Absolute errors for this density or, with none, for any whose samples are at most 1.

    They are asymptotic, and lean high. Points have the shape (..., 3).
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
        """Of the plain rule on the scene's nodes, summed over all bodies."""
        targets, dimensions = _listed(points)
        return np.array([self._predictors.plain_rule(x) for x in targets]).reshape(dimensions)

    def panel(
        self, body: int, first_theta: float, last_theta: float, order: int, points: ArrayLike
    ) -> PanelErrors:
        """Of Gauss-Legendre and of the polar swap, with `order` nodes on an interval of one patch.

        The swap's error is infinite where it does not apply.
        """
        targets, dimensions = _listed(points)
        edges = as_real(first_theta, "first_theta"), as_real(last_theta, "last_theta")
        panel = as_integer(body, "body"), *edges, as_integer(order, "order", bits=32)
        errors = np.array([self._predictors.panel(*panel, x) for x in targets]).reshape(
            *dimensions, 2
        )
        return PanelErrors(errors[..., 0], errors[..., 1])


def _listed(points: ArrayLike) -> tuple[list[list[float]], _arrays.Dimensions]:
    array = _arrays.as_reals(points, "the targets")
    dimensions = _arrays.target_dimensions(array.shape)
    return array.reshape(-1, 3).tolist(), dimensions
