"""Long calls into the library, with their progress."""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from . import _core
from ._arrays import Dimensions, Numbers, flat, linearly

Progress: TypeAlias = Callable[[float], object] | None


def listener(progress: Progress, part: int = 0, parts: int = 1) -> Callable[[float], bool]:
    """For one of several equal parts of a call. Only False cancels, so None carries on."""

    def listen(fraction: float) -> bool:
        answer = None if progress is None else progress((part + fraction) / parts)
        return answer is not False and answer is not np.False_

    return listen


def run_linearly(
    call: Callable[..., _core.Report],
    density: Numbers,
    is_complex: bool,
    dimensions: Dimensions,
    progress: Progress,
) -> tuple[Numbers, _core.Report]:
    """Runs call(density, result, listener), twice if a real kernel meets a complex density.

    The report is then that of the worse part.
    """
    parts = 2 if np.iscomplexobj(density) and not is_complex else 1
    reports: list[_core.Report] = []

    def apply(part: Numbers) -> Numbers:
        result = np.empty(dimensions, part.dtype)
        reports.append(call(flat(part), flat(result), listener(progress, len(reports), parts)))
        return result

    result = linearly(apply, density, is_complex)
    return result, max(reports, key=_doubt)


def _doubt(report: _core.Report) -> tuple[int, float]:
    return len(report.unreliable_targets()), max(report.polar_tail, report.azimuthal_tail)
