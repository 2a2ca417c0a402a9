"""For ./run packages. Each of these builds the whole library anew, outside the checkout."""

import os
import sys

import pytest
from snippets import ROOT, with_subdirectory, write_consumer, written_in


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_pip_installs_the_module_and_the_command(source, run, tmp_path):
    clean = {"cwd": tmp_path, "env": {k: v for k, v in os.environ.items() if k != "PYTHONPATH"}}
    if source == "git":  # the wheel covers the default architectures, which are slow to compile
        clean["env"]["CUDAARCHS"] = "75-virtual"
    run(sys.executable, "-m", "venv", "venv", **clean)
    programs = tmp_path / "venv/bin"
    wanted = f"git+{ROOT.as_uri()}"
    if source == "wheel":
        run(programs / "pip", "wheel", "--no-deps", ROOT, **clean)
        (wanted,) = tmp_path.glob("s3q-*.whl")
    run(programs / "pip", "install", wanted, **clean)
    example = written_in("python")[0]
    assert example.page == "README.md"
    assert run(programs / "python", "-c", example.code, **clean).stdout == example.output
    assert "instruction set" in run(programs / "s3q", "info", **clean).stdout
    for name in ("py.typed", "_core.pyi"):
        assert list(tmp_path.glob(f"venv/lib/*/site-packages/s3q/{name}"))


def test_add_subdirectory_gives_the_same_target(run, tmp_path):
    programs = write_consumer(tmp_path / "consumer", with_subdirectory())
    flags = ["-DCMAKE_BUILD_TYPE=Release", "-DCMAKE_CUDA_ARCHITECTURES=75-virtual"]
    run("cmake", "-S", tmp_path / "consumer", "-B", tmp_path / "made", *flags)
    run("cmake", "--build", tmp_path / "made", "--parallel", str(os.cpu_count()))
    for name, output in programs.items():
        assert run(tmp_path / "made" / name).stdout == output
