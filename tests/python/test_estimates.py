"""The paper's estimates and the library's predictors, against errors that are measured here."""

import numpy as np
import pytest
from paper import bodies, estimates, predictors
from paper.checks import in_space, off_surface

import s3q

pytestmark = pytest.mark.filterwarnings("ignore::s3q.AccuracyWarning")

SPHEROIDS = [bodies.SPHEROID_3, bodies.Outline((1,), (1,)), bodies.Outline((2,), (0.5,))]


def points_around(outline, count=60):
    """Anywhere, close to the surface, close to the axis, and on it."""
    random = np.random.default_rng(1)
    anywhere = random.uniform(-4, 4, count) + 1j * random.uniform(0, 3, count)
    offsets = 10 ** random.uniform(-3, -1, count) * random.choice([-1, 1], count)
    close = outline.at(random.uniform(0, np.pi, count) + 1j * offsets)
    by_axis = anywhere.real + 1j * 10 ** random.uniform(-6, -1, count)
    points = np.concatenate([anywhere, close, by_axis, anywhere.real[:5]])
    return points.real + 1j * np.abs(points.imag)


def assert_close_estimates(ratios):
    assert ratios.size > 20
    assert ratios.min() >= 0.5
    assert np.median(ratios) < 5


@pytest.mark.parametrize("outline", SPHEROIDS)
@pytest.mark.parametrize(("order", "panel"), [(8, (0, np.pi)), (28, (0, np.pi)), (8, (1, 2))])
def test_branch_cut_estimates_both_errors_of_the_factor(outline, order, panel):
    for check in estimates.factor_checks("", outline, order, points_around(outline), panel):
        assert_close_estimates(check.ratios())


def test_branch_cut_follows_the_placement_and_ignores_patches_and_kernels():
    points = in_space(points_around(bodies.SPHEROID_3, 5))
    plain = s3q.Predictors(bodies.alone(bodies.SPHEROID_3, 4, 4).scene(), "laplace-single")
    scene = s3q.Scene()
    scene.add(s3q.Surface(s3q.Shape.torus(1, 0.5), 4, 4))
    scene.add(s3q.Surface(s3q.Shape.spheroid(1, 3), 4, 4, 3), (5, 0, 0), scale=9)
    placed = s3q.Predictors(scene, "stokes-double")
    found = placed.branch_cut(1, 0.2, 3, 6, 9 * points + (5, 0, 0))
    np.testing.assert_allclose(3 * np.array(found), plain.branch_cut(0, 0.2, 3, 6, points), 1e-4)
    with pytest.raises(s3q.Error, match="is a ring"):
        placed.branch_cut(0, 0, 1, 6, points)
    with pytest.raises(s3q.Error, match="must be finite"):
        placed.plain_rule_estimate([0, np.nan, 0])


def plain_sum(scene, kernel, density, targets, wavenumber):
    r = targets[:, None] - scene.nodes
    distance = np.linalg.norm(r, axis=2)
    flux = (r * scene.normals).sum(2) / distance**2
    monopole = scene.weights / (4 * np.pi * distance)
    if kernel.startswith("stokes"):
        dyad = r * ((r * density).sum(2) / distance**2)[..., None]
        terms = (density + dyad) / 2 if kernel.endswith("single") else 3 * dyad * flux[..., None]
        return (monopole[..., None] * terms).sum(1)
    phase = 1j * (wavenumber or 0) * distance
    return (monopole * np.exp(phase) * (flux * (1 - phase) if "double" in kernel else 1)) @ density


@pytest.mark.parametrize(
    "kernel",
    ["laplace-single", "laplace-double", "helmholtz-double", "stokes-single", "stokes-double"],
)
def test_plain_rule_estimate_is_close_to_the_plain_rules_error(kernel):
    scene = s3q.Scene()
    scene.add(s3q.Surface(s3q.Shape.spheroid(0.5, 1.5), 16, 30, 3), (1, 0, -1), (1, 1, 0), scale=2)
    random = np.random.default_rng(1)
    chosen = random.choice(scene.node_count, 150)
    offsets = 10 ** random.uniform(-1.3, 0, (150, 1)) * random.choice([-1, 1], (150, 1))
    targets = scene.nodes[chosen] + offsets * (scene.normals[chosen] + random.uniform(-0.5, 0.5, 3))
    density = 1.2 + np.sin(scene.nodes @ (1, 0.6, 0.4))
    wavenumber = 1.5 if kernel.startswith("helmholtz") else None
    if wavenumber:
        density = density * np.exp(1j * scene.nodes[:, 1])
    if kernel.startswith("stokes"):
        density = np.stack([density, np.cos(scene.nodes[:, 0]), density**2], axis=1)
    exact = s3q.evaluate(scene, kernel, density, targets, wavenumber=wavenumber, tolerance=1e-12)
    errors = np.abs(plain_sum(scene, kernel, density, targets, wavenumber) - exact)
    measured = errors.reshape(len(targets), -1).max(axis=1)
    estimate = s3q.Predictors(scene, kernel, density, wavenumber=wavenumber).plain_rule_estimate(
        targets
    )
    assert_close_estimates((estimate / measured)[measured > 1e-13])


def test_plain_rule_estimate_takes_no_density_for_ones():
    scene = bodies.alone(bodies.SPHEROID_3, 20, 20).scene()
    points = in_space(points_around(bodies.SPHEROID_3, 5))
    given = s3q.Predictors(scene, "laplace-double", np.ones(scene.node_count))
    without = s3q.Predictors(scene, "laplace-double")
    assert np.array_equal(without.plain_rule_estimate(points), given.plain_rule_estimate(points))


def test_the_librarys_predictors_lie_above_the_error_and_within_100_times():
    spheroid, distances = bodies.SPHEROID_3, np.logspace(-8, 0, 17)
    checks = [
        predictors.quadrature("star", bodies.STAR, 64, points_around(bodies.STAR) / 2),
        *[predictors.quadrature("spheroid", one, 16, points_around(one)) for one in SPHEROIDS],
        predictors.quadrature("pole", spheroid, 28, off_surface(spheroid, 0, distances)),
        predictors.interpolation("swap", 8, 0.1 - 1j * distances),
    ]
    for check in checks:
        assert check.ratios().min() >= 1, check.name
        assert np.median(check.ratios()) < 100, check.name
