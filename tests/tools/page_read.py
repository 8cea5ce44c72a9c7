"""Prints each command of a batch's page. It fails on a stray element, and on an address that is
neither data nor the file that its card names."""

import sys
from html.parser import HTMLParser
from pathlib import Path
from urllib.parse import unquote, urlsplit

ELEMENTS = set("html meta link title style header h1 output input p span kbd main article h2 figure img "
               "audio dl div dt dd footer code button script nav ul li".split())


class Page(HTMLParser):
    def __init__(self, folder: Path) -> None:
        super().__init__()
        self.folder = folder
        self.text = self.name = ""

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        assert tag in ELEMENTS, tag
        self.text = self.text if tag == "span" else ""
        for name, value in attrs:
            if name in ("src", "href") and (address := urlsplit(value or "")).scheme != "data":
                path = self.folder / unquote(address.path)
                assert tag == "audio" and not address.scheme and not address.netloc, value
                assert path.is_file() and path.name == self.name, value

    def handle_data(self, data: str) -> None:
        self.text += data

    def handle_endtag(self, tag: str) -> None:
        if tag == "h2":
            self.name = self.text
        if tag == "code":
            print(self.text)


page = Path(sys.argv[1])
Page(page.parent).feed(page.read_text())
