"""The paper's four problems, in its normalization, and the figures that it reports."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

import s3q

from . import bodies
from .bodies import Array, Bodies


class Published(NamedTuple):
    tolerance: float
    largest_error: float | None = None
    most_panels: int | None = None


@dataclass(frozen=True)
class Experiment:
    name: str
    title: str
    kernel: str
    factor: float  # the paper's potential over ours
    bodies: Bodies
    density_at: Callable[[s3q.Scene], Array]
    planes: Array  # of targets, as [plane, row, column, coordinate]
    published: tuple[Published, ...]
    panel_order: int = 16
    wavenumber: float | None = None
    keeps_inside: bool = False

    @cached_property
    def scene(self) -> s3q.Scene:
        return self.bodies.scene()

    @cached_property
    def density(self) -> Array:
        return self.density_at(self.scene)

    @cached_property
    def _signed_distances(self) -> Array:
        return self.bodies.signed_distance(self.planes.reshape(-1, 3)).reshape(
            self.planes.shape[:-1]
        )

    @property
    def kept(self) -> Array:
        return np.asarray((self._signed_distances > 0) | self.keeps_inside)

    @property
    def targets(self) -> Array:
        return np.asarray(self.planes[self.kept])

    @property
    def distances(self) -> Array:
        return np.asarray(np.abs(self._signed_distances[self.kept]))

    def relative(self, tolerance: float) -> float:
        """Our tolerance for an absolute one. The paper's single layer has a body of size 1."""
        return float(tolerance / abs(self.factor) / np.abs(self.density).max())


def _plane(half_width: float, half_height: float, count: int) -> Array:
    """In y = 0."""
    x, z = np.meshgrid(
        np.linspace(-half_width, half_width, count), np.linspace(-half_height, half_height, count)
    )
    return np.stack([x, 0 * x, z], axis=-1)


def helmholtz() -> Experiment:
    count = 40
    half_side = bodies.cluster_half_side(count)
    plane = _plane(half_side, half_side, 120)
    return Experiment(
        "helmholtz",
        "Helmholtz double layer, 40 spheroids",
        "helmholtz-double",
        1,
        bodies.cluster(count, (10, 26, 3)),
        lambda scene: 2 + np.sin(scene.nodes[:, 2]) + 0j,
        np.stack([plane, plane[..., [1, 0, 2]]]),
        (Published(1e-6, 3.0e-6),),
        wavenumber=4.2,
    )


def all_experiments() -> list[Experiment]:
    single = Experiment(
        "laplace-single",
        "Laplace single layer, 1:3 spheroid",
        "laplace-single",
        4 * np.pi,
        bodies.alone(bodies.SPHEROID_3, 40, 40),
        lambda scene: np.sin(5 * scene.theta) * np.exp(-(np.cos(scene.phi) ** 2)) + 1.03,
        _plane(2.5, 4.5, 200)[None],
        (Published(1e-4, 1.2e-4, 12), Published(1e-6, 5.0e-8, 13), Published(1e-8, 5.3e-9, 14)),
        panel_order=32,
    )
    double = Experiment(
        "laplace-double",
        "Laplace double layer, 1:10 spheroid",
        "laplace-double",
        -4 * np.pi,
        bodies.alone(bodies.SPHEROID_10, 160, 100),
        lambda scene: 1 + np.sin(6 * scene.phi + scene.theta) * np.sin(scene.theta) ** 2,
        _plane(3, 11, 200)[None],
        (Published(1e-4, 8.3e-5), Published(1e-6, 1.6e-6), Published(1e-8, 2.4e-8, 25)),
    )
    stokes = Experiment(
        "stokes",
        "Stokes double layer, peanut",
        "stokes-double",
        -8 * np.pi,
        bodies.alone(bodies.PEANUT, 320, 180),
        lambda scene: np.ones((scene.node_count, 3)),
        _plane(3, 4, 200)[None],
        (Published(1e-3, 4.4e-2), Published(1e-6)),
        keeps_inside=True,
    )
    return [single, double, helmholtz(), stokes]
