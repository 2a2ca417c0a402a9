"""Closed meshes of a scene, and files for ParaView."""

import math
import os
from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _arrays, _core
from ._arrays import Dimensions, Numbers, Reals, flat
from ._errors import InputError
from ._geometry import Scene, snapshot
from ._stored import State, Stored


class Mesh(Stored):
    """Triangles on a scene's bodies, for pictures. Each body's are closed.

    It has `refinement` intervals for each node in each direction, and a coarse grid some more.
    """

    def __init__(self, scene: Scene, refinement: int = 2) -> None:
        self._scene = snapshot(scene)
        self._refinement = _arrays.as_integer(refinement, "refinement")
        self._mesh = _core.Mesh(self._scene._scene, self._refinement)
        self._points = self._mesh.points().reshape(-1, 3)
        self._triangles = self._mesh.triangles().reshape(-1, 3)
        self._body = self._mesh.bodies()
        for array in (self._points, self._triangles, self._body):
            array.flags.writeable = False

    def _recipe(self) -> State:
        return {"scene": self._scene, "refinement": self._refinement}

    _rebuild = __init__

    @property
    def points(self) -> Reals:
        """The vertices, of shape (V, 3). They lie on the true surface."""
        return self._points

    @property
    def triangles(self) -> NDArray[np.int64]:
        """Three indices of vertices in each row, counterclockwise from outside."""
        return self._triangles

    @property
    def body(self) -> NDArray[np.int64]:
        """The index of each vertex's body."""
        return self._body

    def interpolate(self, density: ArrayLike) -> Numbers:
        """From real or complex values of shape (N, ...) at the nodes, to (V, ...) at the vertices.

        Where the interpolant jumps, at a patch's edge or a pole, a vertex gets the mean.
        """
        nodes = self._scene.node_count
        samples = _rows_for((nodes,), density, "the density")
        values = self._mesh.interpolate(flat(samples), flat(samples).size // nodes)
        return values.view(samples.dtype).reshape(-1, *samples.shape[1:])


def write_vtu(
    path: str | os.PathLike[str],
    where: Scene | Mesh | ArrayLike,
    fields: Mapping[str, ArrayLike] | None = None,
) -> None:
    """Writes a scene's surfaces, or points of shape (..., 3), as a .vtu file for ParaView.

    Each field has values at the scene's nodes, which are interpolated, or at the points. A complex
    one becomes two, whose names end in _re and _im. A failure leaves an existing file as it was.
    """
    name = os.fsencode(path)
    if b"\0" in name or not name.lower().endswith(b".vtu"):
        raise InputError(f"the file's name must end in .vtu, and is {os.fspath(path)!r}")
    if not isinstance(fields, Mapping | None):
        raise InputError("the fields need names, as in {'u': values}")
    given = dict(fields or {})
    if not all(isinstance(key, str) and key.isprintable() for key in given):
        raise InputError(f"each field's name must be printable text: {list(given)}")
    if isinstance(where, Scene | Mesh):
        mesh = where if isinstance(where, Mesh) else Mesh(where)
        points, triangles = mesh.points, mesh.triangles
        values = {"body": mesh.body.astype(float)} | {
            key: _at_vertices(mesh, field, f"the field {key!r}") for key, field in given.items()
        }
    else:
        points, triangles = _arrays.as_reals(where, "the points"), np.empty(0, np.int64)
        leading = _arrays.target_dimensions(points.shape, "the points")
        if not np.isfinite(points).all():
            raise InputError("the points must be finite")
        values = {
            key: _rows_for(leading, field, f"the field {key!r}") for key, field in given.items()
        }
    listed = [(key, flat(field), bool(np.iscomplexobj(field))) for key, field in values.items()]
    _core.write_vtu(name, flat(points), triangles, listed)


def _at_vertices(mesh: Mesh, field: ArrayLike, name: str) -> Numbers:
    rows = _rows_for((mesh._scene.node_count,), field, name)
    try:
        return mesh.interpolate(rows)
    except InputError as error:
        raise InputError(f"{name}: {error}", error.code) from None


def _rows_for(leading: Dimensions, values: ArrayLike, name: str) -> Numbers:
    """With a row for each place. A flat vector field, as a solver has it, is taken too."""
    array = _arrays.as_numbers(values, name)
    count = math.prod(leading)
    if array.shape[: len(leading)] == leading and 0 not in array.shape[len(leading) :]:
        return array.reshape(count, *array.shape[len(leading) :])
    if array.shape == (3 * count,):
        return array.reshape(count, 3)
    raise InputError(f"{name} has the shape {array.shape}, which does not start with {leading}")
