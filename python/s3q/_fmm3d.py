"""Point sums of this library's kernels by FMM3D."""

import math
from functools import cache
from types import ModuleType

import numpy as np

from . import _core
from ._arrays import Numbers, Reals
from ._errors import Error
from ._geometry import Nodes

# What FMM3D's releases have left out of a kernel, with either sign.
_KNOWN_FACTORS = (1, 1 / (4 * math.pi), 1 / (8 * math.pi))

# FMM3D's error, over its precision times the sum of its terms' sizes, was measured just before each
# step up in its order: up to 0.4 for the scalar layers, 1.1 for the Stokeslet and 25 for the
# stresslet. Past the finest precision it falls no further.
_ERROR_MULTIPLES = {"stokes-single": 4, "stokes-double": 100}
_SCALAR_ERROR_MULTIPLE = 2
_FINEST_PRECISION = 5e-13
_COARSEST_PRECISION = 4e-4


def library() -> ModuleType:
    try:
        import fmm3dpy
    except ImportError as error:
        raise ImportError("s3q.fmm needs FMM3D: pip install fmm3dpy") from error
    module: ModuleType = fmm3dpy
    return module


def _precision(kernel: str, relative_error: float) -> float:
    multiple = _ERROR_MULTIPLES.get(kernel, _SCALAR_ERROR_MULTIPLE)
    return min(relative_error / multiple, _COARSEST_PRECISION)


def can_reach(kernel: str, relative_error: float) -> bool:
    return _precision(kernel, relative_error) >= _FINEST_PRECISION


def point_sum(
    kernel: _core.Kernel, relative_error: float, sources: Nodes, strengths: Numbers, targets: Reals
) -> Numbers:
    """Leaves out a source that coincides with the target."""
    name = kernel.name()
    precision = _precision(name, relative_error)
    return convention(name) * _raw_sum(
        name, kernel.wavenumber(), precision, sources.positions, sources.normals, strengths, targets
    )


@cache
def convention(kernel: str) -> float:
    """The factor from the installed FMM3D's kernel to ours. It has changed between releases.

    One source at the origin, with its normal and strength along x, is seen from (1, 0, 0). With a
    wavenumber of 1, our kernels then have the values below.
    """
    wave = np.exp(1j) * (1 - 1j if kernel.endswith("double") else 1)
    ours = {"helmholtz-single": wave, "helmholtz-double": wave, "stokes-double": 3}.get(kernel, 1)
    along_x = np.array([[1.0, 0, 0]])
    # Two sources, the second with no strength: FMM3D's wrappers treat a single one differently.
    sources = np.array([[0.0, 0, 0], [0, 1, 0]])
    normals = np.repeat(along_x, 2, axis=0)
    strengths = normals * [[1], [0]] if kernel.startswith("stokes") else np.array([1.0, 0])
    theirs = _raw_sum(kernel, 1, 1e-12, sources, normals, strengths, along_x).flat[0]
    ratio = ours / (4 * math.pi * theirs)
    for factor in _KNOWN_FACTORS:
        for signed in (factor, -factor):
            if abs(ratio - signed) < 1e-10:
                return signed
    raise Error(
        f"this FMM3D has an unknown form of {kernel}: ours is {ratio} times it",
        "backend_unavailable",
    )


def _raw_sum(
    kernel: str,
    wavenumber: float,
    precision: float,
    sources: Reals,
    normals: Reals,
    strengths: Numbers,
    targets: Reals,
) -> Numbers:
    fmm3d = library()
    family, layer = kernel.split("-")
    common = {"eps": precision, "sources": sources.T, "targets": targets.T}
    if family == "stokes":
        given = (
            {"stoklet": strengths.T}
            if layer == "single"
            else {"strslet": strengths.T, "strsvec": normals.T}
        )
        out = fmm3d.stfmm3d(**common, **given, ifppregtarg=1)
    else:
        given = {"charges": strengths} if layer == "single" else {"dipvec": normals.T * strengths}
        if family == "laplace":
            out = fmm3d.lfmm3d(**common, **given, pgt=1)
        else:
            out = fmm3d.hfmm3d(**common, **given, zk=complex(wavenumber), pgt=1)
    if getattr(out, "ier", 0) != 0:
        raise MemoryError(f"FMM3D could not allocate its workspace (its error {out.ier})")
    values: Numbers = out.pottarg
    return values.reshape(3, -1).T if family == "stokes" else values.reshape(-1)
