"""Potential flow past a hull from a table, at a small angle of attack.

Usage: python hull.py [PICTURE]. It fails unless two grids give the same flow.
"""

import sys
import warnings
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import gmres

import s3q

Reals = NDArray[np.float64]
ANGLE_OF_ATTACK = np.radians(10)
STREAM = np.array([np.sin(ANGLE_OF_ATTACK), 0, np.cos(ANGLE_OF_ATTACK)])
AGREEMENT = 1e-4


def hull_scene(shape: s3q.Shape, polar_nodes: int, levels: int) -> s3q.Scene:
    """The flow is singular at the corner of the stern, so the patches shrink toward it."""
    piece = np.pi / shape.piece_count
    corner = np.pi - piece  # the last piece is the flat face, and is far shorter than the others
    steps = piece * 0.25 ** np.arange(1, levels + 1)
    middles = piece * (np.arange(shape.piece_count) + 0.5)
    edges = np.r_[middles, corner - steps, corner + steps[:-2]]
    scene = s3q.Scene()
    scene.add(s3q.Surface(shape, polar_nodes, azimuthal_nodes=4, patch_edges=edges))
    return scene


def velocity(scene: s3q.Scene, points: Reals) -> Reals:
    """By Green's identity, the potential u obeys u - D[u] = the stream's, with D from outside."""
    layer = s3q.SurfaceOperator(scene, "laplace-double", side="interior", tolerance=1e-10)
    # The two limits of D[u] differ by u, so the left side is minus the one from inside.
    potential, failure = gmres(layer, -scene.nodes @ STREAM, rtol=1e-10, restart=200)
    if failure:
        raise SystemExit("GMRES did not converge")
    plan = s3q.Plan(scene, "laplace-double", output="gradient", tolerance=1e-5)
    plan.set_targets(points)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", s3q.AccuracyWarning)  # the two grids are the test here
        flow: Reals = STREAM + plan.evaluate(potential)
    return flow


def draw(grid: Reals, flow: Reals, outline: Reals, path: str) -> None:
    z, x = grid[..., 2], grid[..., 0]
    figure, axes = plt.subplots(figsize=(9, 3), layout="constrained")
    speed = np.ma.masked_less(np.linalg.norm(flow, axis=-1), 1e-2)  # the sum is 0 in the hull
    colours = axes.pcolormesh(z, x, 1 - speed**2, cmap="RdBu_r", vmin=-0.5, vmax=0.5)
    axes.streamplot(z, x, flow[..., 2], flow[..., 0], color="k", linewidth=0.4, density=0.8)
    for side in (1, -1):
        axes.fill_between(outline[:, 2], side * outline[:, 0], color="0.8", linewidth=0, zorder=3)
    axes.set(aspect="equal", xlabel="z (m)", ylabel="x (m)")
    figure.colorbar(colours, label="pressure coefficient", shrink=0.8)
    figure.savefig(path, dpi=100)


def main() -> int:
    z, r = np.loadtxt(Path(__file__).with_suffix(".csv"), delimiter=",", skiprows=2, unpack=True)
    shape = s3q.Shape.from_outline(z, r)
    print(f"{len(z)} rows, {shape.piece_count} pieces, within {shape.deviation:.1e} m")

    coarse, fine = hull_scene(shape, 24, 11), hull_scene(shape, 32, 12)
    beside = (coarse.nodes + 1e-3 * coarse.normals)[::4]
    difference = np.abs(velocity(coarse, beside) - velocity(fine, beside)).max()
    print(
        f"1 mm from the hull, the two grids' velocities differ by {difference:.1e} of the stream's"
    )

    along, across = np.meshgrid(np.linspace(-1, 7, 320), np.linspace(-1.2, 1.2, 96))
    grid = np.stack([across, 0 * along, along], axis=-1)
    draw(grid, velocity(fine, grid), fine.nodes[::4], sys.argv[1] if sys.argv[1:] else "hull.png")
    return 0 if difference <= AGREEMENT else 1


if __name__ == "__main__":
    sys.exit(main())
