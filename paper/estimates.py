"""The paper's own estimates against measured errors: of its factor Λ, and of the plain rule."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure
from numpy.polynomial import legendre
from numpy.polynomial.chebyshev import chebval

import s3q

from . import bodies
from .bodies import Array, Outline
from .checks import Check, draw_map, draw_pair, graded_rule, half_plane, in_space, off_surface
from .pictures import FLOOR, save

ORDER = 28
RULES = "quadrature", "interpolation"
WHOLE = (0.0, np.pi)


def _factor(outline: Outline, theta: Array, point: complex) -> Array:
    """Λ = 2√a / (|Z - X| + |Z - X̄|)."""
    ring = outline.at(theta)
    distances = np.abs(ring - point) + np.abs(ring - np.conj(point))
    return np.asarray(2 * np.sqrt(chebval(np.cos(theta), outline.a)) / distances)


def factor_checks(
    name: str, outline: Outline, order: int, points: Array, panel: tuple[float, float] = WHOLE
) -> list[Check]:
    """Of Gauss-Legendre on ∫ Λ dθ, and of the largest error of interpolating Λ."""
    middle, half = np.mean(panel), (panel[1] - panel[0]) / 2
    nodes, weights = legendre.leggauss(order)
    to_series = np.linalg.inv(legendre.legvander(nodes, order - 1))
    coarse = np.linspace(-1, 1, 2001)
    curve = outline.at(middle + half * coarse)

    def errors(point: complex) -> tuple[float, float]:
        t, fine_weights = graded_rule(coarse[np.abs(curve - point).argmin()], pieces=32)
        samples = _factor(outline, middle + half * nodes, point)
        exact = _factor(outline, middle + half * t, point)
        interpolant = legendre.legval(t, to_series @ samples)
        return half * abs(samples @ weights - exact @ fine_weights), np.abs(
            interpolant - exact
        ).max()

    measured = np.array([errors(point) for point in points.flat]).T.reshape(2, *points.shape)
    predictors = s3q.Predictors(bodies.alone(outline, 4, 4).scene(), "laplace-single")
    predicted = predictors.branch_cut(0, *panel, order, in_space(points))
    return [
        Check(f"Λ, {rule}, {name}", *pair)
        for rule, *pair in zip(RULES, measured, predicted, strict=True)
    ]


def plain_rule_check(name: str, outline: Outline, nodes: int, points: Array) -> Check:
    """For the Laplace single layer of the density 1."""
    scene = bodies.alone(outline, nodes, nodes).scene()
    targets, ones = in_space(points), np.ones(scene.node_count)
    distances = np.linalg.norm(targets[..., None, :] - scene.nodes, axis=-1)
    plain = 1 / (4 * np.pi * distances) @ scene.weights
    exact = s3q.evaluate(scene, "laplace-single", ones, targets, tolerance=1e-12)
    estimate = s3q.Predictors(scene, "laplace-single", ones).plain_rule_estimate(targets)
    return Check(f"The plain rule, {name}", np.abs(plain - exact), estimate)


def _draw_maps(figure: Figure) -> list[Check]:
    spheroid, star = half_plane(3, 4), half_plane(2, 2)
    maps = [
        *[(c, spheroid) for c in factor_checks("spheroid", bodies.SPHEROID_3, ORDER, spheroid)],
        *[(c, star) for c in factor_checks("star", bodies.STAR, 64, star)],
        (plain_rule_check("spheroid", bodies.SPHEROID_3, 40, spheroid), spheroid),
    ]
    for axes, (check, points) in zip(figure.subplots(1, len(maps)), maps, strict=True):
        draw_map(axes, check, points)
    return [check for check, _ in maps]


def _draw_curves(figure: Figure) -> list[Check]:
    """The decay with the order for roots on the ellipse ϱ = 3, and the approach to the surface."""
    outline = bodies.SPHEROID_3
    decay, *approaches = figure.subplots(1, 3)
    points = outline.with_roots_on(3, 300)
    orders = np.arange(4, 29, 2)
    by_order = [factor_checks("ϱ = 3", outline, int(n), points) for n in orders]
    checks = [Check.largest(family) for family in zip(*by_order, strict=True)]
    for check in checks:
        draw_pair(decay, orders, check)
    decay.set(
        xlabel="n", ylabel="largest error", ylim=(FLOOR, 1), title="Measured (dots) and predicted"
    )

    distances = np.logspace(-6, 0, 25)
    for theta in (0, 0.6, np.pi / 2):
        points = off_surface(outline, theta, distances)
        pair = factor_checks(f"over θ = {theta:.2g}", outline, ORDER, points)
        for axes, check in zip(approaches, pair, strict=True):
            draw_pair(axes, distances, check)
            axes.set(xscale="log", xlabel="distance", ylabel="error", title=f"n = {ORDER}")
        checks += pair
    return checks


def check_and_draw(folder: Path) -> list[Check]:
    checks = []
    for name, draw in (("estimate-maps", _draw_maps), ("estimate-curves", _draw_curves)):
        figure = Figure(figsize=(14, 4.2), layout="constrained")
        checks += draw(figure)
        save(figure, folder / f"{name}.png")
    return checks
