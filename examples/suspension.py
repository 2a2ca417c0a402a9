"""Spheroids that settle under gravity in Stokes flow: python suspension.py [BODIES [STEPS]]

The flow is S[f] + D[q]. The single layer spreads each body's weight evenly over its surface, and
the double layer adds no force and no torque. With P the projection on each body's rigid motions,

    (D + P) q = -S[f]

is of the second kind, where D is the limit from outside. The flow at the surfaces is then -Pq,
a rigid motion (Power and Miranda, SIAM J. Appl. Math. 47, 689, 1987). The viscosity is 1.
"""

import argparse
import sys
from typing import NamedTuple

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres
from scipy.spatial.transform import Rotation

import s3q

Array = NDArray[np.float64]
WEIGHT = np.array([0, 0, -1.0])
ACROSS, ALONG = 0.5, 1.0  # the semi-axes


class Bodies(NamedTuple):
    surface: s3q.Surface
    centres: Array
    rotations: Array  # a matrix for each

    def scene(self) -> s3q.Scene:
        scene = s3q.Scene()
        for centre, rotation in zip(self.centres, self.rotations, strict=True):
            scene.add(self.surface, centre, rotation=rotation)
        return scene

    def moved(self, motions: Array, step: float) -> "Bodies":
        turns = Rotation.from_rotvec(step * motions[:, 3:]).as_matrix()
        return Bodies(self.surface, self.centres + step * motions[:, :3], turns @ self.rotations)


class RigidMotions:
    """A motion is a body's velocity, and then its angular velocity."""

    def __init__(self, scene: s3q.Scene, centres: Array) -> None:
        self._arms = scene.nodes.reshape(len(centres), -1, 3) - centres[:, None]
        self._weights = scene.weights.reshape(len(centres), -1, 1)
        self.areas: Array = self._weights.sum(axis=1)
        moments = np.einsum("bni,bnj->bij", self._weights * self._arms, self._arms)
        self._inertia = np.einsum("bii,jk->bjk", moments, np.eye(3)) - moments

    def nearest_to(self, field: Array) -> Array:
        weighted = self._weights * field.reshape(self._arms.shape)
        torques = np.cross(self._arms, weighted).sum(axis=1)
        spins = np.linalg.solve(self._inertia, torques[..., None])[..., 0]
        return np.hstack([weighted.sum(axis=1) / self.areas, spins])

    def at_nodes(self, motions: Array) -> Array:
        field: Array = motions[:, None, :3] + np.cross(motions[:, None, 3:], self._arms)
        return field.reshape(-1)


class Solver:
    """Finds the bodies' motions. From one call to the next it keeps its operators and its guess."""

    def __init__(self, bodies: Bodies, tolerance: float) -> None:
        scene = bodies.scene()
        self._single, self._double = (
            s3q.SurfaceOperator(scene, kernel, side="exterior", tolerance=tolerance)
            for kernel in ("stokes-single", "stokes-double")
        )
        self._density: Array = np.zeros(3 * scene.node_count)
        self._tolerance = tolerance

    def motions(self, bodies: Bodies) -> Array:
        scene = bodies.scene()
        single, double = self._single.with_scene(scene), self._double.with_scene(scene)
        rigid = RigidMotions(scene, bodies.centres)
        traction = np.repeat(WEIGHT / rigid.areas, bodies.surface.node_count, axis=0)

        def completed(density: Array) -> Array:
            return np.asarray(double @ density + rigid.at_nodes(rigid.nearest_to(density)))

        system = LinearOperator(shape=double.shape, matvec=completed, dtype=np.float64)
        flow = single @ traction.reshape(-1)
        self._density, failed = gmres(
            system, -flow, self._density, rtol=self._tolerance, restart=60
        )
        if failed:
            raise RuntimeError("GMRES did not converge")
        return -rigid.nearest_to(self._density)


def cloud(count: int) -> Bodies:
    """The sites of a lattice that are nearest its centre, with bodies at random orientations."""
    spacing = 3 * ALONG
    side = int(np.cbrt(count)) + 2
    sites = np.indices((2 * side + 1,) * 3, float).reshape(3, -1).T - side
    centres = spacing * sites[np.argsort(np.linalg.norm(sites, axis=1), kind="stable")[:count]]
    rotations = Rotation.from_quat(np.random.default_rng(1).normal(size=(count, 4))).as_matrix()
    return Bodies(s3q.Surface(s3q.Shape.spheroid(ACROSS, ALONG), 16, 12), centres, rotations)


def draw(first: Bodies, last: Bodies) -> None:
    figure, panels = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
    for axes, bodies, title in zip(panels, (first, last), ("before", "after"), strict=True):
        nodes = bodies.scene().nodes
        nodes = nodes[np.argsort(-nodes[:, 1])]
        axes.scatter(nodes[:, 0], nodes[:, 2], c=nodes[:, 1], s=4)
        axes.set(aspect="equal", xlabel="x", ylabel="z", title=title)
    figure.savefig("suspension.png", dpi=110)


def main() -> None:
    parser = argparse.ArgumentParser(description="Spheroids that settle in Stokes flow.")
    parser.add_argument("bodies", type=int, nargs="?", default=57)
    parser.add_argument("steps", type=int, nargs="?", default=10)
    arguments = parser.parse_args()
    if arguments.bodies < 1 or arguments.steps < 1:
        parser.error("there must be at least one body and one step")
    first = bodies = cloud(arguments.bodies)
    solver = Solver(bodies, tolerance=1e-5)
    for done in range(1, arguments.steps + 1):
        motions = solver.motions(bodies)
        # Euler's rule. No body moves more than a tenth of its length relative to the cloud.
        velocities = motions[:, :3]
        spread = np.abs(velocities - velocities.mean(axis=0)).max()
        step = 0.2 * ALONG / max(spread, 0.1 * np.abs(velocities).max())
        bodies = bodies.moved(motions, step)
        bar = "#" * (30 * done // arguments.steps)
        print(f"\r[{bar:30}] step {done} of {arguments.steps}", end="", file=sys.stderr)
    print(file=sys.stderr)
    print(f"mean settling speed {-velocities[:, 2].mean():.6f}; the picture is suspension.png")
    draw(first, bodies)


if __name__ == "__main__":
    main()
