"""A free spheroid in a shear flow, by the traction operator.

It fails unless the body turns as Jeffery found (Proc. R. Soc. Lond. A 102, 161, 1922).
"""

import sys

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres

import s3q

Reals = NDArray[np.float64]
ACROSS, ALONG = 1.0, 2.5  # the semi-axes
AXIS = np.array([2.0, -1.0, 2.0]) / 3
SHEAR = np.array([[0.0, 1, 0], [0, 0, 0], [0, 0, 0]])  # the flow far away is SHEAR @ x
STRAIN = (SHEAR + SHEAR.T) / 2


def jeffery() -> Reals:
    half_vorticity = (
        np.array([SHEAR[2, 1] - SHEAR[1, 2], SHEAR[0, 2] - SHEAR[2, 0], SHEAR[1, 0] - SHEAR[0, 1]])
        / 2
    )
    slenderness = (ALONG**2 - ACROSS**2) / (ALONG**2 + ACROSS**2)
    spin: Reals = half_vorticity + slenderness * np.cross(AXIS, STRAIN @ AXIS)
    return spin


def main() -> int:
    scene = s3q.Scene()
    scene.add(s3q.Surface(s3q.Shape.spheroid(ACROSS, ALONG), 24, 12, patches=4), axis=AXIS)
    nodes, weights = scene.nodes, np.repeat(scene.weights, 3)
    # A column for each translation and each rotation, and what fits those to a field.
    motions = [np.broadcast_to(unit, nodes.shape) for unit in np.eye(3)]
    motions += [np.cross(unit, nodes) for unit in np.eye(3)]
    rigid = np.stack([motion.ravel() for motion in motions], axis=1)
    fit = np.linalg.solve(rigid.T * weights @ rigid, rigid.T * weights)

    # The flow is the shear plus S[f]. Continued into the body, it is rigid if it has no traction
    # there. That leaves six densities free, which the second term fixes: f has no force or torque.
    traction = s3q.SurfaceOperator(
        scene, "stokes-single", output="traction", side="interior", tolerance=1e-9
    )

    def left_side(density: Reals) -> Reals:
        product: Reals = traction @ density + rigid @ (fit @ density)
        return product

    operator = LinearOperator(traction.shape, matvec=left_side, dtype=np.float64)
    density, failure = gmres(
        operator, -2 * (scene.normals @ STRAIN).ravel(), rtol=1e-10, restart=100
    )
    if failure:
        raise SystemExit("GMRES did not converge")
    velocity = (nodes @ SHEAR.T).ravel() + s3q.SurfaceOperator(
        scene, "stokes-single", tolerance=1e-10
    ) @ density
    spin = (fit @ velocity)[3:]
    error = np.linalg.norm(spin - jeffery()) / np.linalg.norm(jeffery())
    print(f"the angular velocity is {spin.round(9)}, with a relative error of {error:.1e}")
    return 0 if error <= 1e-7 else 1


if __name__ == "__main__":
    sys.exit(main())
