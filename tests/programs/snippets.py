"""The fenced blocks of the README and the docs."""

import re
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).resolve().parents[2]


class Snippet(NamedTuple):
    page: str
    language: str
    code: str
    output: str | None  # from a block of `text` right after it


def all_snippets():
    block = re.compile(r"^```(\w*)\n(.*?)^```\n(?:\n```text\n(.*?)^```\n)?", re.S | re.M)
    pages = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
    return [
        Snippet(page.name, *match.groups())
        for page in pages
        for match in block.finditer(page.read_text())
    ]


def written_in(language):
    found = [snippet for snippet in all_snippets() if snippet.language == language]
    assert found, language
    return found


def with_subdirectory():
    """The docs' CMake lines, with this checkout in the place of an installed copy."""
    (project,) = written_in("cmake")
    return project.code.replace("find_package(s3q REQUIRED)", f'add_subdirectory("{ROOT}" s3q)')


def write_consumer(folder, cmake_lists):
    """A project with the docs' CMake lines, and a program for each of their C++ and C blocks."""
    folder.mkdir()
    programs = {}
    cmake_lists += "enable_language(C)\n"
    for i, snippet in enumerate(written_in("cpp") + written_in("c")):
        name = f"snippet{i}" if i else "main"
        (folder / f"{name}.{snippet.language}").write_text(snippet.code)
        programs[name] = snippet.output
        if i:
            cmake_lists += f"add_executable({name} {name}.{snippet.language})\n"
            cmake_lists += f"target_link_libraries({name} PRIVATE s3q::s3q)\n"
    (folder / "CMakeLists.txt").write_text(cmake_lists)
    return programs
