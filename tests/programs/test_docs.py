"""Every fenced block of the docs runs, and prints what the page says."""

import os
import sys

import pytest
from snippets import all_snippets, write_consumer, written_in


def test_no_block_is_in_a_language_that_is_not_run():
    languages = {snippet.language for snippet in all_snippets()}
    assert languages == {
        "c",
        "cmake",
        "cpp",
        "matlab",
        "python",
        "sh",
        "toml",
    }  # ./run octave has one


@pytest.mark.parametrize("page", sorted({snippet.page for snippet in written_in("python")}))
def test_python_blocks_of_a_page_run_in_turn(page, run, tmp_path):
    blocks = [snippet for snippet in written_in("python") if snippet.page == page]
    (tmp_path / "page.py").write_text("".join(block.code for block in blocks))
    no_window = os.environ | {"MPLBACKEND": "agg"}
    done = run(sys.executable, "-W", "error", "page.py", cwd=tmp_path, env=no_window)
    assert done.stdout == "".join(block.output or "" for block in blocks)


def test_shell_blocks_run_on_the_scene_of_the_docs(build, run, tmp_path):
    (scene,) = written_in("toml")
    (tmp_path / "scene.toml").write_text(scene.code)
    path = {"PATH": f"{build}{os.pathsep}{os.environ['PATH']}"}
    for block in written_in("sh"):
        done = run("bash", "-ec", block.code, cwd=tmp_path, env=os.environ | path)
        assert done.stdout == (block.output or "")


def test_cpp_blocks_run_against_an_installed_copy_that_has_moved(build, run, tmp_path):
    run("cmake", "--install", build, "--prefix", tmp_path / "first")
    moved = (tmp_path / "first").rename(tmp_path / "moved here")
    for file in moved.rglob("*.cmake"):
        assert str(build.parent) not in file.read_text() and str(tmp_path) not in file.read_text()
    assert "instruction set" in run(moved / "bin/s3q", "info").stdout
    (project,) = written_in("cmake")
    programs = write_consumer(tmp_path / "consumer", project.code)
    made = tmp_path / "made"
    run("cmake", "-S", tmp_path / "consumer", "-B", made, f"-DCMAKE_PREFIX_PATH={moved}")
    run("cmake", "--build", made)
    assert "CMAKE_CUDA_COMPILER" not in (made / "CMakeCache.txt").read_text()
    for name, output in programs.items():
        assert run(made / name).stdout == output
