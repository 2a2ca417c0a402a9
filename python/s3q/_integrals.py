"""Integrals of k(x, y) σ(y) / |x - y|^2p with the caller's own k, on the CPU."""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from numpy.typing import ArrayLike

from . import _arrays, _core
from ._arrays import Numbers, Reals, flat
from ._calls import Progress, run_linearly
from ._errors import InputError, warn
from ._geometry import Scene, snapshot
from ._options import DEFAULT_TOLERANCE

Numerator: TypeAlias = Callable[[Reals, Reals, Reals], ArrayLike] | None
_POWERS = (0.5, 1.5, 2.5)


def integrate_over_scene(
    scene: Scene,
    power: float,
    density: ArrayLike,
    points: ArrayLike,
    *,
    numerator: Numerator = None,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int = 0,
    progress: Progress = None,
) -> Numbers:
    """Over all the bodies, for a power p of 0.5, 1.5 or 2.5, at points of shape (..., 3).

    numerator(x, y, n) gets one target, and sources and their normals of shape (m, 3). It returns m
    real values, which must be smooth in y. None stands for k = 1. The tolerance is relative to the
    integral of the integrand's magnitude, and an AccuracyWarning names targets that may miss it.
    """
    bodies = snapshot(scene)._scene
    integrate = partial(_core.integrate_over_scene, bodies, _number_of(power), _on_flat(numerator))
    return _run(integrate, bodies.node_count(), density, points, tolerance, threads, progress)


def integrate_over_curve(
    curve: ArrayLike,
    power: float,
    density: ArrayLike,
    points: ArrayLike,
    *,
    numerator: Numerator = None,
    tolerance: float = DEFAULT_TOLERANCE,
    threads: int = 0,
    progress: Progress = None,
) -> Numbers:
    """Like `integrate_over_scene`, by arc length on a closed curve, with tangents for normals.

    `curve` has the shape (n, 3): its points at equispaced parameters, the first not repeated.
    """
    samples = _arrays.as_reals(curve, "the curve")
    if samples.shape[1:] != (3,):
        raise InputError(f"the curve must have the shape (n, 3), not {samples.shape}")
    integrate = partial(
        _core.integrate_over_curve, flat(samples), _number_of(power), _on_flat(numerator)
    )
    return _run(integrate, len(samples), density, points, tolerance, threads, progress)


def _number_of(power: float) -> int:
    if power not in _POWERS:
        raise InputError(f"the power must be 0.5, 1.5 or 2.5, not {power!r}")
    return _POWERS.index(power)


def _on_flat(numerator: Numerator) -> Callable[[Reals, Reals, Reals], Reals] | None:
    if numerator is None:
        return None

    def sample(target: Reals, points: Reals, directions: Reals) -> Reals:
        count = points.size // 3
        found = numerator(target, points.reshape(count, 3), directions.reshape(count, 3))
        values = _arrays.as_reals(found, "the numerator")
        if values.shape not in ((), (count,)):
            raise InputError(f"the numerator has the shape {values.shape} at {count} points")
        return np.full(count, values)

    return sample


def _run(
    integrate: Callable[..., _core.Report],
    nodes: int,
    density: ArrayLike,
    points: ArrayLike,
    tolerance: float,
    threads: int,
    progress: Progress,
) -> Numbers:
    samples = _arrays.as_numbers(density, "the density")
    _arrays.check_density_shape(samples.shape, nodes, 1)
    targets = _arrays.as_reals(points, "the targets")
    options = (
        _arrays.as_real(tolerance, "tolerance"),
        _arrays.as_integer(threads, "threads", bits=32),
    )
    result, report = run_linearly(
        lambda part, out, listen: integrate(part, flat(targets), out, *options, listen),
        samples,
        False,
        _arrays.target_dimensions(targets.shape),
        progress,
    )
    if report.warning:
        warn(report.warning)
    if len(unreliable := report.unreliable_targets()):
        warn(f"the numerator cancels past the tolerance at the targets {unreliable}")
    return result
