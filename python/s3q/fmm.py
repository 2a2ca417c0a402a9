"""The plain rule by FMM3D, plus the near correction: Laplace, Helmholtz and Stokes on many bodies.

It needs fmm3dpy. Targets at which an FMM cannot keep the promise are evaluated directly.
"""

from typing import Unpack

from numpy.typing import ArrayLike

from . import _arrays
from ._arrays import Numbers
from ._calls import Reported, reported_linearly
from ._errors import InputError, warn
from ._fmm_split import Split
from ._geometry import Scene, snapshot
from ._operator import NodeOperator
from ._options import Options

__all__ = ["SurfaceOperator", "evaluate"]


def evaluate(
    scene: Scene, kernel: str, density: ArrayLike, points: ArrayLike, **options: Unpack[Options]
) -> Numbers:
    """Like `s3q.evaluate` on host arrays, at a cost that grows as nodes plus targets."""
    targets = _arrays.as_reals(points, "the targets")
    dimensions = _arrays.target_dimensions(targets.shape)
    split = Split(scene, kernel, targets.reshape(-1, 3), options)
    samples = _arrays.as_numbers(density, "the density")
    _arrays.check_density_shape(samples.shape, scene.node_count, split.kernel.components())
    values, report = reported_linearly(split.apply, samples, split.kernel.is_complex())
    if report.warning:
        warn(report.warning)
    return values.reshape(_arrays.with_components(dimensions, split.kernel.components()))


class SurfaceOperator(NodeOperator):
    """Like `s3q.SurfaceOperator`. The correction is stored if it fits the memory budget.

    The counts in its `report` are of the targets that were evaluated directly.
    """

    def __init__(self, scene: Scene, kernel: str, **options: Unpack[Options]) -> None:
        scene = snapshot(scene)
        self._split = Split(scene, kernel, scene.nodes, options)
        if kernel.lower().endswith("double") and options.get("side") is None:
            raise InputError(f"{kernel} jumps on the surface, so its operator needs side=")
        self._split.store_correction()
        layer = self._split.kernel
        super().__init__(scene, layer, options, scene.node_count * layer.components())

    _rebuild = __init__

    def _apply(self, density: Numbers) -> Reported:
        return self._split.apply(density)
