import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose

import s3q

POINTS = np.array([[[0, 0, 2.0]], [[1.2, 1.6, 0]]])


def test_a_normal_derivative_keeps_its_normals_through_a_pickle(ball):
    wavenumber = 2 + 0.3j
    plan = s3q.Plan(ball, "helmholtz-single", wavenumber=wavenumber, output="normal_derivative")
    plan.set_targets(POINTS, normals=-7 * POINTS)
    slope = (
        np.sin(wavenumber) / wavenumber * np.exp(2j * wavenumber) * (1j * wavenumber / 2 - 1 / 4)
    )
    for each in (plan, pickle.loads(pickle.dumps(plan))):
        assert_allclose(
            each.evaluate(np.ones(ball.node_count)), np.full((2, 1), -slope), atol=1e-8, strict=True
        )


def test_entry_i_j_of_a_gradient_is_component_i_along_axis_j(ball):
    """Inside the unit sphere, the single layer of 3 a x n is the rotation a x x."""
    density = 3 * np.cross([0, 0, 1], ball.normals)
    gradient = s3q.evaluate(ball, "stokes-single", density, POINTS / 3, output="gradient")
    rotation = [[0, -1, 0], [1, 0, 0], [0, 0, 0]]
    assert gradient.shape == (2, 1, 3, 3)
    assert_allclose(gradient, np.broadcast_to(rotation, gradient.shape), atol=3e-8)
    layer = s3q.SurfaceOperator(ball, "stokes-single", output="gradient", side="interior")
    assert_allclose(
        layer.apply(density), np.broadcast_to(rotation, (ball.node_count, 3, 3)), atol=3e-8
    )


@pytest.mark.parametrize("kind", [s3q.SurfaceOperator, s3q.fmm.SurfaceOperator])
def test_the_hypersingular_operator_has_the_spheres_eigenvalue(kind, ball):
    """Degree n has -n (n + 1) / (2n + 1)."""
    layer = kind(ball, "laplace-double", output="normal_derivative", side="exterior")
    assert_allclose(layer @ ball.nodes[:, 0], -2 / 3 * ball.nodes[:, 0], atol=1e-8)


def test_a_density_that_jumps_is_made_continuous_with_a_warning():
    """Closing the step at the equator leaves a density that is linear in theta."""
    scene = s3q.Scene()
    scene.add(s3q.Surface(s3q.Shape.spheroid(1, 2), 8, 6, patches=2))
    with pytest.warns(s3q.AccuracyWarning, match="the density jumps"):
        step = s3q.evaluate(
            scene, "laplace-double", scene.theta > np.pi / 2, 1.1 * POINTS, output="gradient"
        )
    ramp = s3q.evaluate(
        scene, "laplace-double", scene.theta / np.pi, 1.1 * POINTS, output="gradient"
    )
    assert np.abs(ramp).max() > 0.01
    assert_allclose(step, ramp, rtol=0, atol=2e-8)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"output": "traction"}, "needs normals"),
        ({"output": "traction", "normals": POINTS[0]}, "the normals have the shape"),
        ({"output": "traction", "normals": 0 * POINTS}, "the normal of target 0 is zero"),
        ({"output": "traction", "normals": 1j * POINTS}, "the normals must be real"),
        ({"output": "normal_derivative", "normals": POINTS}, "no such output"),
        ({"normals": POINTS}, "takes no normals"),
    ],
)
def test_bad_normals_are_refused(options, cause, ball):
    with pytest.raises(s3q.InputError, match=cause):
        s3q.evaluate(ball, "stokes-single", ball.normals, POINTS, **options)
