"""For ./run wheel. Installs what lies in dist, outside the checkout.

S3Q_GPU_RUNNER may name a command that runs its arguments with a GPU, or an emulated one.
"""

import os
import shutil
import sys
from pathlib import Path

import pytest
from snippets import ROOT, written_in

PYTHONS = [sys.executable, ROOT / "build/wheel/tools/bin/python"]
RUNNER = os.environ.get("S3Q_GPU_RUNNER")
UNSET = ("PYTHONPATH", "LD_LIBRARY_PATH", "CUDA_HOME", "CUDA_PATH")
CLEAN = {key: value for key, value in os.environ.items() if key not in UNSET}
needs_nvcc = pytest.mark.skipif(shutil.which("nvcc") is None, reason="no nvcc")

# Lets the package load libraries only from under the folder in the first argument.
ONLY_FROM = """
import ctypes, sys, numpy, scipy.sparse.linalg
load = ctypes.CDLL
def only_from(name, *rest):
    if not name.startswith(sys.argv[1]):
        raise OSError(name)
    return load(name, *rest)
ctypes.CDLL = only_from
import s3q
"""


@pytest.fixture(scope="module", params=PYTHONS, ids=["this Python", "stable ABI"])
def installed(request, run, tmp_path_factory):
    """Runs a program of a new virtual environment."""
    folder = tmp_path_factory.mktemp("wheel")
    run(request.param, "-m", "venv", folder, env=CLEAN)

    def call(program, *arguments, before=()):
        return run(*before, folder / "bin" / program, *arguments, cwd=folder, env=CLEAN).stdout

    call("pip", "install", "numpy", "scipy")
    call("pip", "install", "--no-index", "--find-links", ROOT / "dist", "s3q")
    call.folder = folder
    return call


def test_it_runs_with_no_library_of_cuda_or_of_the_compiler(installed):
    example = written_in("python")[0]
    maps = "print(open('/proc/self/maps').read(), s3q.system_info().why_no_cuda)"
    shown = installed("python", "-c", f"{ONLY_FROM}{example.code}{maps}", "/nowhere")
    assert shown.startswith(example.output) and "libcudart" not in shown
    assert all("s3q.libs" in line for line in shown.splitlines() if "libgomp" in line)
    assert "s3q[cuda]" in shown or shutil.which("nvcc") is None


def test_the_command_passes_its_selftest(installed):
    assert "Every route was taken" in installed("s3q", "selftest")


@needs_nvcc
def test_it_finds_the_libraries_in_nvidias_wheels(installed):
    installed("pip", "install", "--find-links", ROOT / "dist", "s3q[cuda]")
    code = f"{ONLY_FROM}print(open('/proc/self/maps').read())"
    shown = installed("python", "-c", code, installed.folder)
    for part in ("s3q/_cuda/_core", "nvidia/cu13/lib/libcudart", "nvidia/cu13/lib/libcufft"):
        assert part in shown
    shutil.rmtree(next(Path(installed.folder).glob("lib/*/site-packages/nvidia")))


@needs_nvcc
@pytest.mark.skipif(RUNNER is None, reason="no S3Q_GPU_RUNNER")
def test_it_uses_a_gpu(installed):
    assert "On CUDA" in installed("s3q", "selftest", before=[RUNNER])
