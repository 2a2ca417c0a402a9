"""Bodies by their defining series, so that distances and the reference need nothing from s3q."""

from dataclasses import dataclass
from typing import Any, TypeAlias

import numpy as np
from numpy.polynomial.chebyshev import chebval
from numpy.typing import NDArray

import s3q

Array: TypeAlias = NDArray[Any]


@dataclass(frozen=True)
class Outline:
    a: tuple[float, ...]
    b: tuple[float, ...]

    def at(self, theta: Array | complex) -> Array:
        """Z = height + i radius, also for a complex angle."""
        cosine = np.cos(theta)
        return np.asarray(
            chebval(cosine, self.b) * cosine + 1j * chebval(cosine, self.a) * np.sin(theta)
        )

    def slope(self, theta: Array | complex) -> Array:
        """Z′, by Cauchy's formula on a small circle."""
        circle = 0.05 * np.exp(2j * np.pi * np.arange(16) / 16)
        return np.asarray(np.mean(self.at(np.add.outer(theta, circle)) / circle, axis=-1))

    def with_roots_on(self, radius: float, count: int) -> Array:
        """Points z + iρ with a root on a Bernstein ellipse of [0, π]."""
        circle = radius * np.exp(-1j * np.linspace(0, np.pi, count))
        points = self.at(np.pi / 2 * (1 + (circle + 1 / circle) / 2))
        return np.asarray(points[points.imag > 0])

    def signed_distance(self, point: Array) -> Array:
        """Of points z + iρ, and negative inside. The search narrows eightfold a round."""
        theta = np.linspace(0, np.pi, 65)
        step = theta[1]
        foot = theta[np.abs(self.at(theta) - point[:, None]).argmin(axis=1)]
        for _ in range(5):
            tries = np.clip(foot[:, None] + step * np.linspace(-1, 1, 17), 0, np.pi)
            foot = tries[
                np.arange(len(foot)), np.abs(self.at(tries) - point[:, None]).argmin(axis=1)
            ]
            step /= 8
        offset = point - self.at(foot)
        return np.asarray(np.copysign(np.abs(offset), -(offset / self.slope(foot)).imag))


SPHEROID_3 = Outline((1,), (3,))
SPHEROID_10 = Outline((1,), (10,))
PEANUT = Outline((2.2, 0, 1), (2.2, 0, 1))
STAR = Outline((1, 0, 0, 0, 0, 0.1), (1, 0, 0, 0, 0, 0.1))


@dataclass(frozen=True)
class Bodies:
    """Copies of one surface."""

    outline: Outline
    grid: tuple[int, int, int]  # polar nodes, azimuthal nodes, patches
    placements: Array  # for each body, its centre and its unit axis

    def scene(self) -> s3q.Scene:
        surface = s3q.Surface(s3q.Shape.series(self.outline.a, self.outline.b), *self.grid)
        scene = s3q.Scene()
        for center, axis in self.placements:
            scene.add(surface, center, axis)
        return scene

    def signed_distance(self, points: Array) -> Array:
        extent = np.abs(self.outline.at(np.linspace(0, np.pi, 65))).max()
        radii = np.linalg.norm(points - self.placements[:, :1], axis=2)
        distance = np.full(len(points), np.inf)
        for (center, axis), radius in zip(self.placements, radii, strict=True):
            may_be_nearest = radius - extent <= radii.min(axis=0)
            offset = points[may_be_nearest] - center
            meridian = offset @ axis + 1j * np.linalg.norm(np.cross(offset, axis), axis=1)
            distance[may_be_nearest] = np.minimum(
                distance[may_be_nearest], self.outline.signed_distance(meridian)
            )
        return distance


def alone(outline: Outline, polar_nodes: int, azimuthal_nodes: int) -> Bodies:
    return Bodies(outline, (polar_nodes, azimuthal_nodes, 1), np.array([[[0.0, 0, 0], [0, 0, 1]]]))


def cluster(count: int, grid: tuple[int, int, int]) -> Bodies:
    """1:3 spheroids at random, apart from one another, that fill 6% of a cube."""
    random = np.random.default_rng(1)
    half_side = cluster_half_side(count)
    # Each lies within 1.1 of these points of its axis.
    spine = np.linspace(-2, 2, 9)[:, None]
    placements: list[Array] = []
    taken = np.empty((0, 3))
    while len(placements) < count:
        center, axis = random.uniform(-half_side, half_side, 3), random.normal(size=3)
        axis /= np.linalg.norm(axis)
        own = center + spine * axis
        if np.all(np.linalg.norm(taken[:, None] - own, axis=2) > 2.2):
            placements.append(np.array([center, axis]))
            taken = np.vstack([taken, own])
    return Bodies(SPHEROID_3, grid, np.array(placements))


def cluster_half_side(count: int) -> float:
    volume = 4 * np.pi
    return float(np.cbrt(count * volume / 0.06) / 2)
