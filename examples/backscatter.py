"""The echo of a prolate spheroid, rigid and soft, as a fisheries sonar hears it.

It fails unless the target strengths are those of Jech et al., J. Acoust. Soc. Am. 138, 3742 (2015).
"""

import sys
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.sparse.linalg import LinearOperator, gmres

import s3q

Waves = NDArray[np.complex128]
WAVENUMBER = 2 * np.pi * 38e3 / 1477.3  # in 1 / m
KNOWN = {("rigid", 90): -30.07, ("rigid", 60): -49.96, ("soft", 90): -28.62, ("soft", 60): -46.95}
ALLOWED = 0.02  # dB

scene = s3q.Scene()
scene.add(s3q.Surface(s3q.Shape.spheroid(0.01, 0.07), 24, 16, patches=4))


def layer(name: str, **options: Any) -> s3q.SurfaceOperator:  # noqa: ANN401
    return s3q.SurfaceOperator(
        scene, f"helmholtz-{name}", wavenumber=WAVENUMBER, tolerance=1e-6, **options
    )


def solve(operator: "LinearOperator[Any]", right_side: Waves) -> Waves:
    solution, failure = gmres(operator, right_side, rtol=1e-7, restart=300)
    if failure:
        raise SystemExit("GMRES did not converge")
    return solution


def main() -> int:
    # Inside the body, the incident wave cancels D[u] - S[∂u/∂n] of the total field u. Burton and
    # Miller add that equation to its normal derivative, so that no frequency is a resonance.
    coupling = 1j / WAVENUMBER
    rigid = layer("double", side="interior") + coupling * layer(
        "double", output="normal_derivative"
    )
    soft = layer("single") + coupling * layer("single", output="normal_derivative", side="interior")
    worst = 0.0
    for (kind, degrees), known in KNOWN.items():
        direction = np.array([np.sin(np.radians(degrees)), 0, np.cos(np.radians(degrees))])
        wave = np.exp(1j * WAVENUMBER * scene.nodes @ direction)
        slope = 1j * WAVENUMBER * scene.normals @ direction * wave
        # Far back along the incident wave, each source's phase is that wave's own.
        if kind == "rigid":
            sources = solve(rigid, -(wave + coupling * slope)) * slope
        else:
            sources = -solve(soft, wave + coupling * slope) * wave
        strength = 20 * np.log10(abs(scene.weights @ sources) / (4 * np.pi))
        print(f"{kind} at {degrees}°: {strength:.3f} dB, against {known}")
        worst = max(worst, abs(strength - known))
    return 0 if worst <= ALLOWED else 1


if __name__ == "__main__":
    sys.exit(main())
