"""Times s3q.fmm against s3q.evaluate, on one thread: python -m bench.fmm"""

import time
import warnings
from collections.abc import Callable
from typing import TypeVar
from unittest import mock

import numpy as np
from paper import bodies, experiments
from paper.bodies import Array

import s3q
from s3q import _fmm3d
from s3q._options import Options

T = TypeVar("T")


def timed(work: Callable[[], T]) -> tuple[T, float]:
    start = time.perf_counter()
    return work(), time.perf_counter() - start


class Stopwatch:
    """Stands in for a function, and adds up its time."""

    def __init__(self, function: Callable[..., Array]) -> None:
        self._function = function
        self.seconds = 0.0

    def __call__(self, *arguments: object) -> Array:
        result, seconds = timed(lambda: self._function(*arguments))
        self.seconds += seconds
        return result


def print_row(
    name: str, scene: s3q.Scene, kernel: str, density: Array, targets: Array, options: Options
) -> None:
    """Times the call inside FMM3D apart from all the rest, which counts as the correction."""
    options = options | {"threads": 1, "backend": "cpu"}
    with mock.patch.object(_fmm3d, "point_sum", Stopwatch(_fmm3d.point_sum)) as fmm:
        values, whole = timed(lambda: s3q.fmm.evaluate(scene, kernel, density, targets, **options))
    plain: Options = options | {"acceleration": "off"}
    direct, direct_time = timed(lambda: s3q.evaluate(scene, kernel, density, targets, **plain))
    difference = np.abs(values - direct).max() / np.abs(density).max()
    print(
        f"| {name} | {scene.node_count:,} | {len(targets):,} | {whole:.1f} | {fmm.seconds:.1f} "
        f"| {whole - fmm.seconds:.1f} | {direct_time:.1f} | {difference:.0e} |",
        flush=True,
    )


def print_cloud(count: int, target_count: int) -> None:
    scene = bodies.cluster(count, (16, 16, 1)).scene()
    half_side = bodies.cluster_half_side(count)
    targets = half_side * np.random.default_rng(1).uniform(-1, 1, (target_count, 3))
    density = 2 + np.sin(scene.nodes[:, 2] / 4)
    name = f"Laplace, {count:,} bodies"
    print_row(name, scene, "laplace-double", density, targets, {"tolerance": 1e-6})


def main() -> None:
    warnings.simplefilter("ignore", s3q.AccuracyWarning)
    print("| Double layer | Nodes | Targets | `fmm.evaluate`, s | In FMM3D | The rest ", end="")
    print("| `evaluate`, s | Difference |")
    print("| --- |" + " ---: |" * 7)
    paper = experiments.helmholtz()
    options: Options = {"wavenumber": paper.wavenumber, "tolerance": paper.relative(1e-6)}
    print_row(
        "The paper's cluster", paper.scene, paper.kernel, paper.density, paper.targets, options
    )
    for count, target_count in [
        (100, 10_000),
        (100, 1_000_000),
        (1000, 100_000),
        (1000, 1_000_000),
    ]:
        print_cloud(count, target_count)


if __name__ == "__main__":
    main()
