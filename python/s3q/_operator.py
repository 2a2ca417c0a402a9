"""A layer potential at the scene's own nodes, for SciPy's iterative solvers."""

from typing import TYPE_CHECKING, Any, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from . import _arrays, _core
from ._arrays import Numbers, flat
from ._calls import Progress, listener
from ._geometry import Scene, snapshot
from ._options import Options, translated

if TYPE_CHECKING:
    _Base = LinearOperator[Any]
else:
    _Base = LinearOperator


class NodeOperator(_Base):
    """From a density to a result at the same nodes."""

    def __init__(self, kernel: _core.Kernel, nodes: int, rows: int) -> None:
        super().__init__(  # type: ignore[call-arg]  # SciPy's stubs lack this form
            np.complex128 if kernel.is_complex() else np.float64,
            (rows, nodes * kernel.components()),
        )
        self._kernel = kernel
        self._nodes = nodes

    def apply(self, density: ArrayLike) -> Numbers:
        """Like `@`, but with a row for each node, as in `Plan.evaluate`."""
        array = _arrays.as_numbers(density, "the density")
        _arrays.check_density_shape(array.shape, self._nodes, self._kernel.components())
        result = _arrays.linearly(self._apply, array, self._kernel.is_complex())
        return result.reshape(_arrays.with_components((self._nodes,), self.shape[0] // self._nodes))

    def _matvec(self, x: ArrayLike) -> Numbers:
        return self.apply(x).reshape(-1)

    def _apply(self, density: Numbers) -> Numbers:
        raise NotImplementedError


class SurfaceOperator(NodeOperator):
    """A SciPy LinearOperator on flat densities, with the promise and the options of a `Plan`.

    A double layer needs a `side`. Each surface's own block is computed here, once.
    """

    def __init__(
        self, scene: Scene, kernel: str, *, progress: Progress = None, **options: Unpack[Options]
    ) -> None:
        layer, core_options = translated(kernel, options)
        bodies = snapshot(scene)
        self._operator = _core.SurfaceOperator(bodies, layer, core_options, listener(progress))
        super().__init__(layer, bodies.node_count(), self._operator.rows())

    def _apply(self, density: Numbers) -> Numbers:
        result = np.empty(self.shape[0], density.dtype)
        self._operator.apply(self._kernel.is_complex(), flat(density), flat(result), listener(None))
        return result
