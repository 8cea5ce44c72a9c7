"""markdown.py PAGE...: renders each with cmark-gfm, and fails on damage that a reader would see.

A page has one title, first, and its headings neither skip a level nor repeat. Its code is fenced,
no markup is left in its text, and its links lead to files and headings that exist."""

import re
import subprocess
import sys
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from urllib.parse import unquote, urlsplit
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

# A line's number, and what is wrong there.
Fault = tuple[int, str]


@cache
def render(page: Path) -> Element:
    xml = subprocess.check_output(["cmark-gfm", "--extension", "table", "--to", "xml", "--sourcepos", page])
    return ElementTree.fromstring(re.sub(rb' xmlns="[^"]*"', b"", xml, count=1))


def lines_of(node: Element) -> tuple[int, int]:
    first, last = re.findall(r"(\d+):", node.get("sourcepos", "1:1-1:1"))
    return int(first), int(last)


def anchor_of(heading: Element) -> str:
    """As GitHub makes it."""
    words = "".join(node.text or "" for node in heading.iter() if node.tag in ("text", "code"))
    return re.sub(r"[^\w -]", "", words.lower()).replace(" ", "-")


def heading_faults(document: Element) -> Iterator[Fault]:
    if len(document) == 0 or document[0].get("level") != "1":
        yield 1, "the page does not start with a title, such as `# Title`"
    above, anchors = 1, set()
    for heading in document.iter("heading"):
        line, level, anchor = lines_of(heading)[0], int(heading.attrib["level"]), anchor_of(heading)
        if level == 1 and heading is not document[0]:
            yield line, "this is a second title"
        if level > above + 1:
            yield line, "this heading skips a level"
        if anchor in anchors:
            yield line, "this heading repeats another"
        above = level
        anchors.add(anchor)


def markup_faults(document: Element, source: list[str]) -> Iterator[Fault]:
    for block in document.iter("code_block"):
        first, last = lines_of(block)
        if not source[first - 1].lstrip().startswith("```"):
            yield first, "this is indented, and so shows as code"
        elif first == last or source[last - 1].strip() != "```":
            yield first, "this fence is not closed"
    for paragraph in document.iter("paragraph"):
        first, last = lines_of(paragraph)
        for number, line in enumerate(source[first - 1:last], first):
            if line.lstrip().startswith(("#", "|")):
                yield number, "this shows as text, and not as a heading or a table's row"
    for table in document.iter("table"):
        last, columns = lines_of(table)[1], len(table[0])
        for number in range(last - len(table), last + 1):
            if len(re.findall(r"(?<!\\)\|", source[number - 1])) != columns + 1:
                yield number, f"this row does not have the table's {columns} cells"
    for text in document.iter("text"):
        if re.search(r"`|\]\(|\*\*", text.text or ""):
            yield lines_of(text)[0], "markup shows as text here"


def link_faults(document: Element, page: Path) -> Iterator[Fault]:
    for link in (*document.iter("link"), *document.iter("image")):
        address = urlsplit(link.attrib["destination"])
        if address.scheme:
            continue
        target = page.parent / unquote(address.path) if address.path else page
        if not target.exists():
            yield lines_of(link)[0], f"there is no {address.path}"
        elif address.fragment and address.fragment not in map(anchor_of, render(target).iter("heading")):
            yield lines_of(link)[0], f"{target.name} has no heading #{address.fragment}"


def main(names: list[str]) -> int:
    status = 0
    for page in map(Path, names):
        document, source = render(page), page.read_text(encoding="utf-8").split("\n")
        for line, fault in sorted([*heading_faults(document), *markup_faults(document, source),
                                   *link_faults(document, page)]):
            print(f"{page}:{line}: {fault}", file=sys.stderr)
            status = 1
    return status


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
