"""Draws the pictures of docs/concepts.md, in the folder that the argument names."""

import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.patches import Circle, Ellipse
from numpy.typing import NDArray

import s3q

Array = NDArray[Any]
ACROSS, ALONG = 1.0, 2.0


def _alone(surface: s3q.Surface) -> s3q.Scene:
    scene = s3q.Scene()
    scene.add(surface)
    return scene


def _rod(polar_nodes: int, azimuthal_nodes: int) -> s3q.Scene:
    return _alone(s3q.Surface(s3q.Shape.spheroid(ACROSS, ALONG), polar_nodes, azimuthal_nodes))


def body(figure: Figure) -> None:
    rings, azimuths, patches = 6, 20, 3
    surface = s3q.Surface(s3q.Shape.peanut(2.6), rings, azimuths, patches)
    scene = _alone(surface)
    view, profile = figure.subplots(1, 2)
    s3q.plot.outline(surface, axes=profile).set_title("Its profile, with the rings")
    tilt = np.array([[1, 0, 0], [0, np.cos(0.3), -np.sin(0.3)], [0, np.sin(0.3), np.cos(0.3)]])
    mesh = scene.mesh(3)
    points = mesh.points @ tilt.T
    triangles = mesh.triangles[np.argsort(-points[mesh.triangles, 1].mean(axis=1))]
    centres = mesh.points[triangles].mean(axis=1)
    theta = np.arctan2(np.hypot(centres[:, 0], centres[:, 1]), centres[:, 2])
    shades = np.floor(theta * patches / np.pi)
    view.tripcolor(points[:, 0], points[:, 2], triangles, facecolors=shades, cmap="Pastel1", vmax=8)
    nodes = np.where((scene.normals @ tilt[1] < 0)[:, None], scene.nodes @ tilt.T, np.nan)
    for ring in nodes.reshape(-1, azimuths, 3):
        view.plot(*np.vstack([ring, ring[:1]])[:, [0, 2]].T, ".-", color="C0", lw=0.5, ms=3)
    view.set(aspect="equal", title=f"{patches} patches of {rings} rings of {azimuths} nodes")
    view.set_axis_off()


def _on_equator(azimuth: Array, distance: float) -> Array:
    """1 / R, for a target between two nodes."""
    return np.asarray(1 / np.abs((1 + distance) * np.exp(0.1j) - np.exp(1j * azimuth)))


def plain_rule(figure: Figure) -> None:
    peak, errors = figure.subplots(1, 2)
    azimuth, nodes = np.linspace(-1, 1.2, 600), 2 * np.pi / 32 * np.arange(-5, 7)
    for distance in (0.3, 0.02):
        (line,) = peak.plot(azimuth, _on_equator(azimuth, distance), label=f"d = {distance}")
        peak.plot(nodes, _on_equator(nodes, distance), "o", color=line.get_color())
    peak.set(xlabel="azimuth", ylabel="1 / R", title="The kernel on a ring, and its nodes")
    distances = np.logspace(-4, 0.5, 60)
    targets = np.outer(ACROSS + distances, [np.cos(0.1), np.sin(0.1), 0])
    for count in (32, 128):  # the double layer of 1 is 0 outside
        scene = _rod(count, count)
        r = targets[:, None] - scene.nodes
        flux = (r * scene.normals).sum(axis=2) / (4 * np.pi * np.linalg.norm(r, axis=2) ** 3)
        errors.loglog(distances, np.abs(flux @ scene.weights), label=f"plain, {count} by {count}")
    scene = _rod(32, 32)
    found = s3q.evaluate(scene, "laplace-double", np.ones(32 * 32), targets, tolerance=1e-10)
    errors.loglog(distances, np.abs(found), label="s3q at 1e-10, 32 by 32")
    errors.set(xlabel="distance d", ylim=(1e-16, 10), title="The error of a double layer")
    peak.legend()
    errors.legend(loc="center left")


def swap(figure: Figure) -> None:
    t, root = np.linspace(-1, 1, 800), 0.2 + 0.02j

    def curve(s: Array | complex) -> Array:
        return np.asarray(ALONG * np.cos(1 + s / 2) + 1j * ACROSS * np.sin(1 + s / 2))

    def integrand(s: Array) -> Array:
        return np.asarray((2 + np.sin(3 * s)) / np.abs(curve(s) - curve(root)))

    whole, peak, smooth = figure.subplots(1, 3)
    nodes = np.polynomial.legendre.leggauss(10)[0]
    whole.plot(t, integrand(t), nodes, integrand(nodes), "o")
    peak.plot(t, 1 / np.abs(t - root))
    smooth.plot(
        t, integrand(t) * np.abs(t - root), nodes, integrand(nodes) * abs(nodes - root), "o"
    )
    whole.set(xlabel="t", title="The integrand, which 10 nodes miss,")
    peak.set(xlabel="t", title="is 1 / |t − t₀|, with known moments,")
    smooth.set(xlabel="t", title="times a factor that they resolve")


def _panels(
    predictors: s3q.Predictors, target: list[float], first: float, last: float
) -> Iterator[tuple[float, float, str]]:
    """Each interval that the halving visits, and its rule."""
    errors = predictors.panel(0, first, last, 16, target)
    rule = "Gauss-Legendre" if errors.quadrature < 1e-12 else "halved"
    rule = "swap" if rule == "halved" and errors.interpolation < 1e-12 else rule
    yield first, last, rule
    if rule == "halved":
        yield from _panels(predictors, target, first, (first + last) / 2)
        yield from _panels(predictors, target, (first + last) / 2, last)


def panels(figure: Figure) -> None:
    profile, tree = figure.subplots(1, 2, width_ratios=(1, 3))
    foot, colours = 1.03, {"halved": "0.85", "Gauss-Legendre": "C0", "swap": "C1"}
    target = [ACROSS * np.sin(foot) + 1e-6, 0, ALONG * np.cos(foot)]
    predictors = s3q.Predictors(_rod(4, 4), "laplace-double", np.ones(16))
    for first, last, rule in _panels(predictors, target, 0, np.pi):
        level = round(np.log2(np.pi / (last - first)))
        tree.barh(
            level, last - first, left=first, color=colours[rule], edgecolor="white", label=rule
        )
        theta = np.linspace(first, last, 30)
        if rule != "halved":
            radius, height = ACROSS * np.sin(theta), ALONG * np.cos(theta)
            profile.plot(radius, height, color=colours[rule], marker="_", markevery=[0, -1], lw=3)
    profile.plot(target[0], target[2], "k*")
    profile.set(aspect="equal", xlim=(-0.2, 1.4), xlabel="ring radius", ylabel="height")
    tree.axvline(foot, color="black", linestyle=":", label="the target")
    tree.set(xlabel="θ", ylabel="halvings")
    tree.invert_yaxis()
    labelled = dict(zip(*tree.get_legend_handles_labels()[::-1], strict=True))
    tree.legend(labelled.values(), labelled.keys(), loc="lower right")


def _groups(centres: Array, target: Array) -> Iterator[tuple[Array, float, int]]:
    """The balls of a binary tree that lie well away from the target, or hold one body."""
    middle = (centres.min(axis=0) + centres.max(axis=0)) / 2
    radius = np.linalg.norm(centres - middle, axis=1).max() + 1.4
    if len(centres) == 1 or np.linalg.norm(middle - target) > 2 * radius:
        yield middle, radius, len(centres)
        return
    ordered = centres[np.argsort(centres[:, np.ptp(centres, axis=0).argmax()])]
    for half in np.array_split(ordered, 2):
        yield from _groups(half, target)


def bodies_tree(figure: Figure) -> None:
    """A sketch in the plane."""
    axes, random = figure.subplots(), np.random.default_rng(2)
    centres = 3 * np.indices((16, 4)).reshape(2, -1).T + random.uniform(-0.4, 0.4, (64, 2))
    target = centres[9] + (1.1, 0.3)
    for centre in centres:
        axes.add_patch(Ellipse(centre, 2, 1, angle=random.uniform(0, 180), color="0.6"))
    labelled = {}
    for middle, radius, count in _groups(centres, target):
        holds = np.linalg.norm(middle - target) < radius
        label, colour = ("its own expansion", "C0") if count == 1 else ("a group's expansion", "C2")
        label, colour = ("tables or the direct route", "C1") if holds else (label, colour)
        labelled[label] = axes.add_patch(
            Circle(tuple(middle), radius, fill=False, color=colour, lw=1.5)
        )
    axes.plot(*target, "k*", markersize=10)
    figure.legend(labelled.values(), labelled.keys(), loc="outside lower center", ncols=3)
    axes.set_aspect("equal")
    axes.set_axis_off()


if __name__ == "__main__":
    for draw in (body, plain_rule, swap, panels, bodies_tree):
        picture = Figure(figsize=(9.5, 3.8), layout="constrained")
        draw(picture)
        name = draw.__name__.replace("_", "-")
        picture.savefig(Path(sys.argv[1], f"{name}.png"), dpi=85, metadata={"Software": None})
