"""A layer potential at the scene's own nodes, for SciPy's iterative solvers."""

from typing import TYPE_CHECKING, Any, NoReturn, Self, Unpack

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse.linalg import LinearOperator

from . import _arrays, _core
from ._arrays import Numbers, flat
from ._calls import Progress, Reported, listener, reported_linearly
from ._errors import NoAdjointError
from ._geometry import Scene, snapshot
from ._options import Options, frozen, translated
from ._report import LatestReport, Report
from ._stored import State, Stored

if TYPE_CHECKING:
    _Base = LinearOperator[Any]
else:
    _Base = LinearOperator


class NodeOperator(Stored, _Base):
    """From a density to a result at the same nodes."""

    def __init__(self, scene: Scene, kernel: _core.Kernel, options: Options, rows: int) -> None:
        nodes = scene.node_count
        super().__init__(  # type: ignore[call-arg]  # SciPy's stubs lack this form
            np.complex128 if kernel.is_complex() else np.float64,
            (rows, nodes * kernel.components()),
        )
        self._kernel = kernel
        self._nodes = nodes
        self._scene, self._options = scene, frozen(options)
        self._latest = LatestReport()

    def _recipe(self) -> State:
        return {"scene": self._scene, "kernel": self._kernel.name(), **self._options}

    def __copy__(self) -> Self:
        """Shares what was built, which never changes."""
        other = object.__new__(type(self))
        vars(other).update(vars(self), _latest=LatestReport())
        return other

    @property
    def report(self) -> Report:
        """Of this thread's latest product. After a solve, apply the operator to the solution.

        Its `warning` then tells whether the grid resolves that. The operator itself never warns,
        since a Krylov solver's other vectors are rough.
        """
        return self._latest.of("operator")

    def apply(self, density: ArrayLike) -> Numbers:
        """Like `@`, but with a row for each node, as in `Plan.evaluate`."""
        array = _arrays.as_numbers(density, "the density")
        _arrays.check_density_shape(array.shape, self._nodes, self._kernel.components())
        result, self._latest.report = reported_linearly(
            self._apply, array, self._kernel.is_complex()
        )
        return result.reshape(_arrays.with_components((self._nodes,), self.shape[0] // self._nodes))

    def _matvec(self, x: ArrayLike) -> Numbers:
        return self.apply(x).reshape(-1)

    def _rmatvec(self, x: ArrayLike) -> NoReturn:
        raise NoAdjointError(
            "an s3q operator has no adjoint, which lsqr, lsmr, bicg and qmr need; use a solver"
            " that needs none, such as gmres, lgmres, bicgstab or tfqmr"
        )

    def _rmatmat(self, x: ArrayLike) -> NoReturn:
        self._rmatvec(x)

    def _apply(self, density: Numbers) -> Reported:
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
        self._operator = _core.SurfaceOperator(
            bodies._scene, layer, core_options, listener(progress)
        )
        super().__init__(bodies, layer, options, self._operator.rows())

    _rebuild = __init__

    def _apply(self, density: Numbers) -> Reported:
        result = np.empty(self.shape[0], density.dtype)
        is_complex = self._kernel.is_complex()
        return result, self._operator.apply(is_complex, flat(density), flat(result), listener(None))
