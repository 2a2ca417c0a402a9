"""The library's predictors against measured errors, for the Laplace single layer of the density 1.

Its ring integral is r |Z′| K(1 - m) / (π |Z - X̄|), with m = |Z - X|² / |Z - X̄|². Since
K(1 - m) + K(m) log(m) / π is smooth at m = 0, the multiple of the logarithm that the polar swap
takes out is known.
"""

from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.polynomial import legendre
from scipy.special import ellipk, ellipkm1

import s3q

from . import bodies
from .bodies import Array, Outline
from .checks import Check, draw_map, draw_pair, graded_rule, half_plane, in_space, off_surface
from .pictures import FLOOR, save

ORDER = 28

PANEL = (0.6, 0.8)  # the swap applies only where a panel bends little


def _ring_integrals(outline: Outline, theta: Array, point: Array) -> tuple[Array, Array]:
    """The integrals, and their multiples of the logarithm. Points are z + iρ."""
    ring = outline.at(theta)
    mirrored = np.abs(ring - np.conj(point))
    m = (np.abs(ring - point) / mirrored) ** 2
    scale = ring.imag * np.abs(outline.slope(theta)) / (np.pi * mirrored)
    return scale * ellipkm1(m), -scale * ellipk(m) / np.pi


def _predictors(outline: Outline) -> tuple[s3q.Scene, s3q.Predictors]:
    scene = bodies.alone(outline, 4, 4).scene()
    return scene, s3q.Predictors(scene, "laplace-single", np.ones(scene.node_count))


def quadrature(name: str, outline: Outline, order: int, points: Array) -> Check:
    """Of Gauss-Legendre on all of [0, π]."""
    scene, predictors = _predictors(outline)
    nodes, weights = legendre.leggauss(order)
    found = (
        _ring_integrals(outline, np.pi / 2 * (1 + nodes), points[..., None])[0]
        @ weights
        * np.pi
        / 2
    )
    exact = s3q.evaluate(
        scene, "laplace-single", np.ones(scene.node_count), in_space(points), tolerance=1e-12
    )
    return Check(
        name,
        np.abs(found - exact),
        predictors.panel(0, 0, np.pi, order, in_space(points)).quadrature,
    )


def _swap_error(outline: Outline, order: int, root: complex) -> float:
    """Of interpolating both smooth parts, for the target with this root in the panel's own t."""
    half, middle = (PANEL[1] - PANEL[0]) / 2, (PANEL[1] + PANEL[0]) / 2
    point = outline.at(middle + half * root)

    def parts(t: Array) -> tuple[Array, Array, Array]:
        return *_ring_integrals(outline, middle + half * t, point), 2 * np.log(np.abs(t - root))

    nodes = legendre.leggauss(order)[0]
    whole, multiple, logarithm = parts(nodes)
    series = legendre.legfit(
        nodes, np.stack([whole - multiple * logarithm, multiple], axis=1), order - 1
    )
    t, weights = graded_rule(root.real)
    whole, _, logarithm = parts(t)
    smooth, multiple = legendre.legval(t, series)
    return float(abs(half * np.sum((smooth + multiple * logarithm - whole) * weights)))


def interpolation(name: str, order: int, roots: Array) -> Check:
    outline = bodies.SPHEROID_3
    points = outline.at(np.mean(PANEL) + np.diff(PANEL) / 2 * roots)
    measured = np.array([_swap_error(outline, order, root) for root in roots])
    return Check(
        name,
        measured,
        _predictors(outline)[1].panel(0, *PANEL, order, in_space(points)).interpolation,
    )


def _draw_map(axes: Axes, name: str, outline: Outline, order: int, points: Array) -> Check:
    check = quadrature(f"Gauss-Legendre, {name}, n = {order}", outline, order, points)
    draw_map(axes, check, points)
    return check


def _draw_decay(axes: Axes) -> list[Check]:
    """At targets whose roots lie on one Bernstein ellipse, and at targets close to the panel."""
    outline = bodies.SPHEROID_3
    points = outline.with_roots_on(1.5, 1000)
    roots = np.linspace(-0.9, 0.9, 7) - 1e-3j
    orders = np.arange(4, 33, 2)
    families = [
        [quadrature("Gauss-Legendre, ϱ = 1.5", outline, int(n), points) for n in orders],
        [interpolation("polar swap, by order", int(n), roots) for n in orders],
    ]
    checks = [Check.largest(family) for family in families]
    for check in checks:
        draw_pair(axes, orders, check)
    axes.set(
        xlabel="n", ylabel="largest error", ylim=(FLOOR, 10), title="Measured (dots) and predicted"
    )
    return checks


def _draw_approach(axes: Axes) -> list[Check]:
    outline = bodies.SPHEROID_3
    distances = np.logspace(-8, 0, 33)
    checks = []
    for theta in (0, 0.6, np.pi / 2):
        points = off_surface(outline, theta, distances)
        checks.append(quadrature(f"Gauss-Legendre, over θ = {theta:.2g}", outline, ORDER, points))
    checks.append(interpolation("polar swap, n = 8", 8, 0.1 - 1j * distances))
    for check in checks:
        draw_pair(axes, distances, check)
    axes.set(
        xscale="log",
        xlabel="distance, or Im t₀ for the swap",
        ylabel="error",
        title="Towards the surface",
    )
    return checks


def check_and_draw(folder: Path) -> list[Check]:
    figure = Figure(figsize=(14, 4.2), layout="constrained")
    figure.suptitle("The library's predictors")
    spheroid, star, decay, approach = figure.subplots(1, 4)
    checks = [
        _draw_map(spheroid, "spheroid", bodies.SPHEROID_3, ORDER, half_plane(3, 4)),
        _draw_map(star, "star", bodies.STAR, 64, half_plane(2, 2)),
        *_draw_decay(decay),
        *_draw_approach(approach),
    ]
    save(figure, folder / "predictors.png")
    return checks
