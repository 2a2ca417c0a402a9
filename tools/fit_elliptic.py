"""Prints the coefficients in kernels/math/numbers/elliptic.hpp. Needs mpmath.

K and E are each fitted as P(x) - Q(x) log x in the complementary parameter x, by least squares.
The leading terms are held at their exact values, so that the logarithmic part of a ring integral
vanishes at the polar root to the order that the singularity swap assumes.
"""

from collections.abc import Callable, Sequence

import mpmath as mp

DEGREE = 10
SAMPLES = 200


def fit(
    function: Callable[[mp.mpf], mp.mpf], smooth: Sequence[mp.mpf], logarithmic: Sequence[mp.mpf]
) -> tuple[list[mp.mpf], list[mp.mpf]]:
    """P and Q, lowest power first, given their leading coefficients."""
    smooth_powers = range(len(smooth), DEGREE + 1)
    log_powers = range(len(logarithmic), DEGREE + 1)
    rows, misfits = [], []
    for i in range(SAMPLES):
        x = mp.sin(mp.pi * (i + 0.5) / (2 * SAMPLES)) ** 4  # crowded at the logarithm
        rows.append([x**j for j in smooth_powers] + [-(x**j) * mp.log(x) for j in log_powers])
        known = mp.polyval(smooth[::-1], x) - mp.polyval(logarithmic[::-1], x) * mp.log(x)
        misfits.append(function(1 - x) - known)
    solution = list(mp.qr_solve(mp.matrix(rows), mp.matrix(misfits))[0])
    split = len(smooth_powers)
    return [*smooth, *solution[:split]], [*logarithmic, *solution[split:]]


def main() -> None:
    mp.mp.dps = 80
    fits = {
        "K": fit(mp.ellipk, [mp.log(4)], [mp.mpf(0.5)]),
        "E": fit(mp.ellipe, [mp.mpf(1)], [mp.mpf(0), mp.mpf(0.25)]),
    }
    for name, polynomials in fits.items():
        for part, coefficients in zip("PQ", polynomials, strict=True):
            print(name, part, ", ".join(repr(float(c)) for c in coefficients))


if __name__ == "__main__":
    main()
