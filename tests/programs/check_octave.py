"""For ./run octave. Each test is a new Octave with the package on its path."""

import pytest
from snippets import ROOT, written_in


@pytest.fixture
def octave(build, run, tmp_path):
    paths = ["--path", build / "matlab", "--path", ROOT / "tests/matlab"]
    options = ["octave-cli", "--no-init-file", "--no-history", "--quiet", *paths]
    return lambda code: run(*options, "--eval", code, cwd=tmp_path).stdout


def test_the_package(octave):
    assert "passed: help_texts" in octave("test_package")


def test_the_solver_example(octave):
    assert "differs from the series" in octave((ROOT / "examples/soft_sphere.m").read_text())


def test_the_blocks_of_the_docs(octave):
    blocks = written_in("matlab")
    expected = "".join(block.output or "" for block in blocks)
    assert octave("".join(block.code for block in blocks)) == expected


def test_clearing_everything_is_safe(octave):
    make = "s = s3q.Scene(); s.add(s3q.Surface(s3q.Shape.peanut(2), 8, 8));"
    use = "disp(round(s3q.evaluate(s, 'laplace-double', ones(64, 1), [0 0 0])));"
    assert octave(f"{make} {use} clear all; {make} {use}") == "-1\n-1\n"
