"""A dielectric spheroid in a uniform field, by the adjoint double layer.

It fails unless the field inside, and just outside the tip, is what the depolarization factors give.
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.sparse import eye_array
from scipy.sparse.linalg import aslinearoperator, gmres

import s3q

Reals = NDArray[np.float64]
ACROSS, ALONG = 1.0, 2.0  # the semi-axes
PERMITTIVITY = 5.0  # over that outside
APPLIED = np.array([0.6, 0.0, 0.8])
GAP = 1e-6
FOCUS = np.sqrt(ALONG**2 - ACROSS**2)


def depolarization(height: float) -> float:
    """Along the axis, for the spheroid through that point of it that has the same foci."""
    e = FOCUS / height
    return float((1 - e**2) / e**3 * (np.arctanh(e) - e))


def exact_fields() -> tuple[Reals, Reals]:
    """Inside and over the tip (Landau and Lifshitz, Electrodynamics of Continuous Media, §8)."""

    def factors(height: float) -> Reals:
        axial = depolarization(height)
        return np.array([(1 - axial) / 2, (1 - axial) / 2, axial])

    inside = APPLIED / (1 + (PERMITTIVITY - 1) * factors(ALONG))
    height = ALONG + GAP
    volumes = ALONG * ACROSS**2 / (height * (height**2 - FOCUS**2))
    return inside, APPLIED + (PERMITTIVITY - 1) * inside * volumes * (
        np.array([0, 0, 1]) - factors(height)
    )


def main() -> int:
    scene = s3q.Scene()
    scene.add(s3q.Surface(s3q.Shape.spheroid(ACROSS, ALONG), 24, 8, patches=4))
    # The potential is S[charge] less the applied one. Its normal derivative, times the
    # permittivity, is the same on both sides, where that of S is the principal value ∓ charge / 2.
    adjoint = s3q.SurfaceOperator(
        scene, "laplace-single", output="normal_derivative", side="principal", tolerance=1e-9
    )
    jump = (PERMITTIVITY + 1) / (2 * (PERMITTIVITY - 1)) * eye_array(scene.node_count)
    charge, failure = gmres(adjoint + aslinearoperator(jump), scene.normals @ APPLIED, rtol=1e-12)
    if failure:
        raise SystemExit("GMRES did not converge")
    points = [[0.3, -0.2, 1.1], [0, 0, ALONG + GAP]]
    fields = APPLIED - s3q.evaluate(
        scene, "laplace-single", charge, points, output="gradient", tolerance=1e-9
    )
    inside, tip = np.linalg.norm(fields - exact_fields(), axis=1) / np.linalg.norm(fields, axis=1)
    print(f"the field's relative error is {inside:.1e} inside, and {tip:.1e} at {GAP} from the tip")
    return 0 if inside <= 1e-8 and tip <= 1e-6 else 1


if __name__ == "__main__":
    sys.exit(main())
