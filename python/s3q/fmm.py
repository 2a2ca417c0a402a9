"""Other names for `s3q.evaluate` and `s3q.SurfaceOperator`, which both have a fast sum built in."""

from typing import Self, Unpack, cast

from . import _core, _operator
from ._arrays import Numbers
from ._calls import Progress, Reported
from ._errors import Error
from ._geometry import Scene, snapshot
from ._options import Options
from ._plan import Plan, evaluate

__all__ = ["SurfaceOperator", "evaluate"]


class _QuietPlan(Plan):
    _warns = False


class SurfaceOperator(_operator.SurfaceOperator):
    """Where the surfaces' own blocks would pass the memory budget, it does without them."""

    _plan: Plan | None = None

    def __init__(
        self, scene: Scene, kernel: str, *, progress: Progress = None, **options: Unpack[Options]
    ) -> None:
        try:
            super().__init__(scene, kernel, progress=progress, **options)
        except Error as error:
            if error.code != "limit_exceeded":
                raise
            bodies = snapshot(scene)
            self._plan = _QuietPlan(bodies, kernel, **options)
            along_normal = str(options.get("output")).lower() in ("normal_derivative", "traction")
            self._plan.set_targets(bodies.nodes, bodies.normals if along_normal else None)
            rows = bodies.node_count * self._plan._plan.result_components()
            self._describe(bodies, self._plan._kernel, options, rows)

    _rebuild = __init__

    def with_scene(self, moved: Scene, *, progress: Progress = None) -> Self:
        if self._plan is None:
            return super().with_scene(moved, progress=progress)
        return type(self)(moved, self._kernel.name(), progress=progress, **self._options)

    def _apply(self, density: Numbers) -> Reported:
        if self._plan is None:
            return super()._apply(density)
        return self._plan.evaluate(density), cast(_core.Report, self._plan._latest.report)

    def _engine(self) -> _core.Plan | _core.SurfaceOperator:
        return super()._engine() if self._plan is None else self._plan._plan
