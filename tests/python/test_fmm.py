"""The coupling to the installed FMM3D."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import s3q
from s3q import _fmm3d

pytestmark = pytest.mark.filterwarnings("ignore::s3q.AccuracyWarning")  # the densities are rough
KERNELS = [
    f"{family}-{layer}"
    for family in ("laplace", "helmholtz", "stokes")
    for layer in ("single", "double")
]


def bodies(count, grid, scale=1):
    scene = s3q.Scene()
    surface = s3q.Surface(s3q.Shape.spheroid(scale, 1.5 * scale), *grid)
    for i in range(count):
        scene.add(surface, center=np.array([2.6 * i + 10, i % 2, 0]) * scale, axis=(0, i, 1))
    return scene


def problem(scene, kernel):
    shape = (scene.node_count, 3) if kernel.startswith("stokes") else scene.node_count
    density = np.random.default_rng(1).uniform(-1, 1, shape)
    return density, {
        "wavenumber": 1.5 if kernel.startswith("helmholtz") else None,
        "side": "exterior",
    }


@pytest.fixture
def summed(monkeypatch):
    """The number of targets in each call of the FMM."""
    counts, point_sum = [], _fmm3d.point_sum
    monkeypatch.setattr(
        _fmm3d, "point_sum", lambda *a: (counts.append(len(a[-1])), point_sum(*a))[1]
    )
    return counts


@pytest.mark.parametrize("kernel", KERNELS)
def test_the_promise_holds_over_the_sources_too(kernel, summed):
    scene = bodies(3, (10, 10))
    density, options = problem(scene, kernel)
    random = np.random.default_rng(2)
    sources = s3q.Plan(scene, kernel, tolerance=5e-6, **options).far_sources()
    chosen = random.choice(len(sources.weights), 60)
    heights = np.concatenate([[0] * 4, np.logspace(-14, 0, 56)])[:, None]
    over_sources = sources.positions[chosen] + heights * sources.normals[chosen]
    crowd = sources.positions[99] + 0.03 * random.normal(size=(600, 3))
    points = np.vstack([over_sources, crowd, scene.nodes[::7], [1e100, 0, 0]])
    exact = s3q.evaluate(scene, kernel, density, points, tolerance=1e-9, **options)
    assert_allclose(
        s3q.fmm.evaluate(scene, kernel, density, points, tolerance=1e-5, **options),
        exact,
        rtol=0,
        atol=1e-5,
    )
    assert 300 < summed[0] < len(points)


@pytest.mark.parametrize("kernel", KERNELS)
@pytest.mark.parametrize("budget", [1 << 20, 1 << 29], ids=["unstored", "stored"])
def test_the_operator_matches_the_direct_one(kernel, budget, summed):
    scene = bodies(3, (10, 12))
    density, options = problem(scene, kernel)
    flat = density.reshape(-1)
    exact = s3q.SurfaceOperator(scene, kernel, tolerance=1e-9, **options) @ flat
    layer = s3q.fmm.SurfaceOperator(scene, kernel, tolerance=1e-4, memory_budget=budget, **options)
    assert_allclose(layer @ flat, exact, rtol=0, atol=1e-4)
    assert summed[0] > scene.node_count / 2


@pytest.mark.parametrize("scale", [1e-9, 1e9])
def test_units_do_not_matter(scale, summed):
    scene = bodies(2, (8, 8), scale)
    points = np.array([[10, 0, 1.4], [11.3, 0, 0], [13, 1, 0]]) * scale
    found = s3q.fmm.evaluate(scene, "laplace-double", np.full(128, 1 + 1j), points, tolerance=1e-10)
    assert_allclose(found, np.array([-1, 0, -1]) * (1 + 1j), rtol=0, atol=2e-10)
    assert summed == [3, 3]


def test_what_the_fmm_cannot_do_is_done_directly(ball, summed):
    ones = np.ones(160)
    assert_allclose(
        s3q.fmm.evaluate(ball, "laplace-single", ones, [0, 0, 2], tolerance=1e-12),
        0.5,
        rtol=0,
        atol=1e-12,
    )
    assert s3q.fmm.evaluate(ball, "laplace-single", ones, []).shape == (0,)
    ball.add(s3q.Surface(s3q.Shape.spheroid(1, 1), 20, 8), center=(1e6, 0, 0))
    wave = s3q.fmm.evaluate(
        ball, "helmholtz-single", np.append(ones, 0 * ones), [0, 0, 2], wavenumber=1
    )
    assert_allclose(wave, np.sin(1) * np.exp(2j) / 2, atol=1e-8)
    assert summed == []
    with pytest.raises(s3q.InputError, match="Laplace, Helmholtz and Stokes"):
        s3q.fmm.evaluate(ball, "yukawa-single", ones, [0, 0, 2], wavenumber=1)


def test_the_installed_conventions_are_measured(monkeypatch):
    """The source of release 2.1 has our signs and our 1/4π."""
    assert [_fmm3d.convention(kernel) for kernel in KERNELS] == [1] * 6
    raw_sum = _fmm3d._raw_sum
    monkeypatch.setattr(_fmm3d, "_raw_sum", lambda *a: -4 * np.pi * raw_sum(*a))
    assert _fmm3d.convention.__wrapped__("stokes-double") == -1 / (4 * np.pi)
    monkeypatch.setattr(_fmm3d, "_raw_sum", lambda *a: 3 * raw_sum(*a))
    with pytest.raises(s3q.Error, match="unknown form"):
        _fmm3d.convention.__wrapped__("laplace-single")
