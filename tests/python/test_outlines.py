"""Shapes from tables of points: clean, noisy and coarse."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial import KDTree

import s3q

PI = np.pi
STEPS = np.array([(0, 0), (0, 1), (2, 1), (2, 0.6), (3, 0.6), (3.5, 0.3), (4, 0.3)])


def hull(rows):
    z = np.linspace(0, 4.4, rows)
    nose, tail = np.clip(1 - z, 0, 1), np.clip((z - 3.2) / 1.2, 0, 1)
    return np.array([z, 0.25 * np.sqrt(1 - nose**2) * (1 - tail**2)])


def along(corners, rows):
    arc = np.r_[0, np.cumsum(np.hypot(*np.diff(corners, axis=0).T))]
    places = np.unique(np.r_[np.linspace(0, arc[-1], rows), arc])
    return np.array([np.interp(places, arc, column) for column in np.transpose(corners)])


def noisy(table, size):
    z, r = table + np.random.default_rng(1).uniform(-size, size, table.shape)
    return z, np.abs(r)


def loop(rows):
    angles = np.linspace(0, 2 * PI, rows, endpoint=False)
    return 0.3 * np.cos(angles), 1 + 0.5 * np.sin(angles)


def scene_of(shape, *grid):
    scene = s3q.Scene()
    scene.add(s3q.Surface(shape, *grid))
    return scene


def corner_count(shape):
    """Of the joints between its pieces."""
    joints = PI * np.arange(1, shape.piece_count) / shape.piece_count
    scene = s3q.Scene()
    scene.add(s3q.Surface(shape, 2, 3, patch_edges=np.r_[joints - 1e-9, joints + 1e-9]))
    before, after = (
        scene.normals[np.searchsorted(scene.theta, joints + step)] for step in (-1e-9, 0)
    )
    return np.count_nonzero(np.linalg.norm(before - after, axis=1) > 1e-5)


HALF_TURN, UNIT = np.linspace(0, PI, 3000), np.linspace(0, 1, 300)
CUP = [(0, 0), (0, 1), (2, 1.2), (2, 1.1995), (0.0005, 0.9995), (0.0005, 0)]
TABLES = {  # the rows, the deviation, the most pieces, and the corners if they are known
    "hull": (hull(221).round(4), None, 6, 0),
    "coarse hull": (hull(12), None, 4, 0),
    "noisy hull": (noisy(hull(2000), 6e-4), 1e-3, 6, 0),
    "long noisy hull": (noisy(hull(100_000), 5e-4), 1e-3, 6, 0),
    "hull with fewer digits than the deviation": (hull(100).round(3), None, 20, None),
    "hull in microns, far off and backward": (hull(50)[:, ::-1] * 1e-6 + [[1e-4], [0]], None, 6, 0),
    "steps": (STEPS.T, None, 7, 6),
    "noisy steps": (noisy(along(STEPS, 800), 2e-3), 5e-3, 8, 6),
    "shallow corners": (along([(0, 0), (1, 0.25), (3, 0.3), (6, 0.25), (7, 0)], 300), None, 4, 3),
    "pixels": (np.round([300 * np.cos(HALF_TURN), 100 * np.sin(HALF_TURN)]), 1, 3, 0),
    "cusp": ((UNIT, np.sqrt(UNIT) * (1 - UNIT) ** 2), None, 4, 0),
    "loop": (loop(50), None, 4, 0),
    "washer": (([0, 0, 1, 1, 0], [1, 2, 2, 1, 1]), None, 4, 3),
    "wall thinner than the deviation": (along(CUP, 300), None, 20, None),
}


@pytest.mark.parametrize(("table", "deviation", "most", "corners"), TABLES.values(), ids=TABLES)
def test_few_pieces_pass_by_every_row(table, deviation, most, corners):
    z, r = np.array(table, float)
    shape = s3q.Shape.from_outline(z, r, deviation)
    allowed = deviation or 1e-3 * r.max()
    assert shape.piece_count <= most and shape.deviation <= allowed
    assert corners is None or corner_count(shape) == corners

    curve = scene_of(shape, 8, 3, 4096 // shape.piece_count).nodes[::3, [2, 0]]
    rows = np.c_[z, r]
    nearest = KDTree(curve).query(rows)[1].clip(1, len(curve) - 2)
    points, rows = curve @ [1, 1j], rows @ [1, 1j]
    distances = []
    for other in (nearest - 1, nearest + 1):
        chord, offset = points[other] - points[nearest], rows - points[nearest]
        distances.append(np.abs(offset - (offset / chord).real.clip(0, 1) * chord))
    # The chords cut each corner, and stop short of each end, by less than a step.
    assert np.min(distances, axis=0).max() <= shape.deviation + np.abs(np.diff(points)).max() / 8

    scene = scene_of(shape, 5, 3)
    inward = scene.nodes - 1e-9 * r.max() * scene.normals
    ones = np.ones(scene.node_count)
    assert_allclose(
        s3q.evaluate(scene, "laplace-double", ones, inward, tolerance=1e-11), -1, atol=1e-11, rtol=0
    )


@pytest.mark.parametrize(
    ("z", "r"),
    [
        ([0, 2], [1, 1]),
        ([2, 2, 1.9, 0, 0], [1, 1, 1, 1, 1]),
        ([-1, 0, 0, 2, 2, 3], [0, 0, 1, 1, 0, 0]),
        ([0, 0, 2, 2, 0], [1, 0, 0, 1, 1]),
    ],
    ids=["open", "repeated and uneven", "padded", "closed along the axis"],
)
def test_every_table_of_a_cylinder_gives_it_exactly(z, r):
    shape = s3q.Shape.from_outline(z, r)
    scene = scene_of(shape, 4, 3)
    assert shape.piece_count == 3
    assert_allclose(
        [scene.weights.sum(), scene.weights @ (scene.nodes * scene.normals).sum(1)],
        6 * PI,
        rtol=1e-14,
    )


def test_nine_points_of_a_circle_give_a_sphere():
    angles = np.linspace(0, PI, 9)
    scene = scene_of(s3q.Shape.from_outline(np.cos(angles), np.sin(angles)), 20, 3)
    assert_allclose(scene.normals, scene.nodes, atol=0.02)


@pytest.mark.parametrize(
    ("z", "r", "deviation", "cause"),
    [
        ([0, 1, 2], [1, 1], None, "3 values of z, but 2 of r"),
        ([0], [1], None, "at least 2 rows"),
        ([0, 1, 2], [0, np.nan, 0], None, "row 1 .* not finite"),
        ([0, 1, 2], [1, 1, -0.5], None, "row 2 .* negative radius"),
        ([0, 1, 2, 3, 4], [0, 1, 0, 1, 0], None, "row 2 .* lies on the axis"),
        ([0, 3, 2, 2.5, 4], [0, 1, 2, 0.2, 0], None, "crosses itself.* row 0 .* row 2"),
        ([0, 1], [0, 0], None, "no row .* positive radius"),
        ([1, 1], [0, 1], None, "same z"),
        ([0, 1], [1, 1], 0, "deviation .* between"),
        ([0, 1], [1, 1], 5, "deviation .* between"),
        (*hull(100_001), None, "rows is 100001, above the limit"),
        (*noisy(hull(50_000), 5e-3), None, "raise the deviation"),
    ],
)
def test_a_bad_table_names_its_fault(z, r, deviation, cause):
    with pytest.raises(s3q.InputError, match=cause):
        s3q.Shape.from_outline(z, r, deviation)
