import pytest

import s3q


@pytest.fixture
def ball():
    """A unit sphere. With the density 1, its single layer is 1 / max(r, 1)."""
    scene = s3q.Scene()
    scene.add(s3q.Surface(s3q.Shape.spheroid(1, 1), polar_nodes=20, azimuthal_nodes=8))
    return scene
