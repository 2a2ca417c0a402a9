"""Fails if a page of the site names a file or an anchor that the site lacks."""

import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit


class Page(HTMLParser):
    def __init__(self, path: Path) -> None:
        super().__init__()
        self.anchors: set[str | None] = {""}
        self.links: list[str] = []
        self.feed(path.read_text())

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        self.anchors |= {value for name, value in attrs if name == "id"}
        self.links += [value for name, value in attrs if name in ("href", "src") and value]


def main() -> int:
    pages = {path.resolve(): Page(path) for path in Path(sys.argv[1]).rglob("*.html")}
    broken = inner = 0
    for path, page in pages.items():
        for link in (parts for parts in map(urlsplit, page.links) if not parts.scheme):
            target = (path.parent / unquote(link.path)).resolve() if link.path else path
            inner += 1
            if not target.exists() or (
                target in pages and unquote(link.fragment) not in pages[target].anchors
            ):
                print(f"{path.name}: {link.geturl()} is broken")
                broken += 1
    print(f"{broken} of {inner} links within {len(pages)} pages are broken")
    return 1 if broken or not inner else 0


if __name__ == "__main__":
    sys.exit(main())
