"""examples/suspension.py, against closed forms."""

import os
import runpy
import sys

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.transform import Rotation
from snippets import ROOT

import s3q

EXAMPLE = ROOT / "examples/suspension.py"


@pytest.fixture(scope="module")
def motions():
    example = runpy.run_path(str(EXAMPLE))

    def solve(surface, centres, rotations):
        bodies = example["Bodies"](surface, np.array(centres, float), np.array(rotations))
        return example["Solver"](bodies, 1e-9).motions(bodies)

    return solve


def test_a_tilted_spheroid_glides_as_oberbeck_found(motions):
    e = np.sqrt(1 - 0.5**2)
    log = np.log((1 + e) / (1 - e))
    along = ((1 + e**2) * log - 2 * e) / (16 * np.pi * e**3)
    across = (2 * e + (3 * e**2 - 1) * log) / (32 * np.pi * e**3)
    rotation = Rotation.from_rotvec([0.3, 0.7, 0.2]).as_matrix()
    expected = rotation @ np.diag([across, across, along]) @ rotation.T @ [0, 0, -1]
    found = motions(s3q.Surface(s3q.Shape.spheroid(0.5, 1), 32, 8), [[1, 2, 3]], [rotation])
    assert_allclose(found[0], [*expected, 0, 0, 0], rtol=0, atol=1e-8)


def test_two_spheres_in_line_fall_as_stimson_and_jeffery_found(motions):
    distance = 2.2
    alpha, n = np.arccosh(distance / 2), np.arange(1, 100)
    k = 2 * n + 1
    ratio = (4 * np.sinh(k * alpha / 2) ** 2 - (k * np.sinh(alpha)) ** 2) / (
        2 * np.sinh(k * alpha) + k * np.sinh(2 * alpha)
    )
    drag = 4 / 3 * np.sinh(alpha) * np.sum(n * (n + 1) / ((k - 2) * (k + 2)) * (1 - ratio))
    sphere = s3q.Surface(s3q.Shape.spheroid(1, 1), 40, 4)
    found = motions(sphere, [[0, 0, 0], [0, 0, distance]], [np.eye(3)] * 2)
    assert_allclose(found, [[0, 0, -1 / (6 * np.pi * drag), 0, 0, 0]] * 2, rtol=0, atol=1e-8)


def test_a_cloud_outruns_a_lone_body(run, tmp_path):
    no_window = os.environ | {"MPLBACKEND": "agg"}
    lone, cloud = (run(sys.executable, EXAMPLE, n, "2", cwd=tmp_path, env=no_window) for n in "17")
    alone, together = (float(done.stdout.split()[3].rstrip(";")) for done in (lone, cloud))
    assert together > 1.5 * alone > 0
    assert "step 2 of 2" in cloud.stderr
    assert (tmp_path / "suspension.png").read_bytes().startswith(b"\x89PNG")
