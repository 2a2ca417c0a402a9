"""Pickles and copies of every public object."""

import copy
import pickle

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.transform import Rotation

import s3q

TRIPS = {
    "pickle": lambda thing: pickle.loads(pickle.dumps(thing)),
    "deepcopy": copy.deepcopy,
    "copy": copy.copy,
}
ONES = np.ones(160)


@pytest.fixture(params=TRIPS.values(), ids=TRIPS)
def trip(request):
    return request.param


def nodes_of(shape):
    scene = s3q.Scene()
    scene.add(s3q.Surface(shape, 5, 3, 2))
    return scene.nodes


def test_a_shape_keeps_every_bit(trip):
    for shape in [
        s3q.Shape.spheroid(1, 3),
        s3q.Shape.peanut(2),
        s3q.Shape.capsule(1, 6, 3),
        s3q.Shape.from_samples([1, 1.2, 1], [3, 2]),
        s3q.Shape.from_functions(lambda theta: np.exp(np.cos(theta)), lambda theta: 2),
        s3q.Shape.torus(2, 1),
        s3q.Shape.spherocylinder(1, 3),
        s3q.Shape.from_pieces([lambda t: (np.sin(np.pi * t), t + np.tanh(9 * t))]),
        s3q.Shape.from_outline([0, 1, 2, 3, 4, 5], [0.5, 0.8, 0.9, 0.8, 0.5, 0]),
    ]:
        assert_array_equal(nodes_of(trip(shape)), nodes_of(shape))
        assert trip(shape).deviation == shape.deviation


def test_a_scene_keeps_its_shared_surface_and_not_its_nodes(trip):
    surface = trip(s3q.Surface(s3q.Shape.peanut(2), 30, 30, patch_edges=[1]))
    scene = s3q.Scene()
    for x in range(3):
        scene.add(
            surface, center=(9 * x, 0, 0), rotation=Rotation.from_rotvec([1, x, 0]), scale=x + 1
        )
    scene.label = "mine"
    other = trip(scene)
    assert_array_equal(other.nodes, scene.nodes)
    assert len(pickle.dumps(other)) < 2000 and other.label == "mine"
    assert len({id(body["surface"]) for body in other._bodies}) == 1
    other.add(surface)
    assert (scene.body_count, scene.node_count, other.body_count) == (3, 5400, 4)


def test_a_plan_keeps_its_targets_to_itself(trip, ball):
    plan = s3q.Plan(ball, "laplace-single", tolerance=np.array(1e-10))
    with pytest.raises(s3q.InputError, match="no targets"):
        trip(plan).evaluate(ONES)
    plan.set_targets([[[0, 0, 2]]])
    ball.add(s3q.Surface(s3q.Shape.spheroid(1, 1), 4, 4))
    other = trip(plan)
    assert_allclose(other.evaluate(ONES), np.array([[0.5]]), atol=1e-10, strict=True)
    other.set_targets([0, 0, 4])
    assert_allclose([plan.evaluate(ONES)[0, 0], other.evaluate(ONES)], [0.5, 0.25], atol=1e-10)
    assert trip(plan.report).route_targets == plan.report.route_targets


@pytest.mark.parametrize("kind", [s3q.SurfaceOperator, s3q.fmm.SurfaceOperator])
def test_an_operator_has_a_report_of_its_own(trip, ball, kind):
    layer = kind(ball, "laplace-double", side="interior", tolerance=1e-4)
    layer @ ONES
    other = trip(layer)
    assert_allclose(other @ ONES, -1, atol=1e-4)
    other @ np.cos(4 * ball.phi)
    assert "azimuthal_nodes" in other.report.warning and not layer.report.warning


def test_predictors(trip, ball):
    predictors = s3q.Predictors(ball, "helmholtz-single", 3j * ONES, wavenumber=2)
    assert trip(predictors).plain_rule([2, 0, 0]) == predictors.plain_rule([2, 0, 0]) > 0


def test_a_later_format_is_refused_by_name(ball):
    with pytest.raises(s3q.Error, match="format 99.*upgrade"):
        ball.__setstate__(ball.__getstate__() | {"version": 99})
