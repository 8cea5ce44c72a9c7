"""Fails when files call each other in a circle, other than those that ALLOWED names.

usage: circles.py OBJECT...

The calls are read from the objects' symbols. A file's name is its path after `src/`.
"""

import subprocess
import sys
from collections import defaultdict

# The recursions that are meant, each under its reason.
ALLOWED: dict[str, set[str]] = {
    "a score includes files, which are scores in any format": {
        "score/format/read",
        "score/format/read_csv",
        "score/format/read_files",
        "score/format/read_json",
        "score/format/read_text",
    },
    "a statement plays a section or a preset's gesture, which are made of statements": {
        "score/expand/section",
        "score/expand/statement",
        "score/expand/stroke",
    },
    "a stroke may have layers, and a layer may be a stroke": {
        "preset/layer_list",
        "preset/stroke_list",
    },
    "a footstep is made of contacts, and a contact may end one": {
        "model/dense/play",
        "model/dense/step",
    },
}

# For each file, the files whose symbols it uses, and those symbols.
Uses = dict[str, dict[str, list[str]]]


def read_uses(objects: list[str]) -> Uses:
    listing = subprocess.check_output(["nm", "-APg", *objects], text=True)
    homes: dict[str, str] = {}
    needs: list[tuple[str, str]] = []
    for line in listing.splitlines():
        path, entry = line.rsplit(".o: ", 1)
        name = path.rpartition("src/")[2]
        symbol, kind = entry.split()[:2]
        if kind == "U":
            needs.append((name, symbol))
        else:
            homes[symbol] = name
    uses: Uses = defaultdict(lambda: defaultdict(list))
    for name, symbol in needs:
        if symbol in homes:
            uses[name][homes[symbol]].append(symbol)
    return dict(uses)


def reachable(uses: Uses, start: str) -> set[str]:
    seen: set[str] = set()
    pending = [start]
    while pending:
        fresh = uses.get(pending.pop(), {}).keys() - seen
        seen |= fresh
        pending += fresh
    return seen


def find_circles(uses: Uses) -> list[list[str]]:
    """The strongly connected components that have more than one file."""
    reach = {name: reachable(uses, name) for name in uses}
    circles = {
        frozenset(other for other in reach[name] if name in reach.get(other, ())) for name in uses
    }
    return sorted(sorted(circle) for circle in circles if circle)


def main() -> int:
    uses = read_uses(sys.argv[1:])
    circles = [
        circle
        for circle in find_circles(uses)
        if not any(allowed.issuperset(circle) for allowed in ALLOWED.values())
    ]
    for circle in circles:
        print("These files call each other in a circle:", file=sys.stderr)
        for name in circle:
            for other in sorted(uses[name].keys() & circle):
                print(f"  {name} -> {other}: {' '.join(uses[name][other])}", file=sys.stderr)
    return 1 if circles else 0


if __name__ == "__main__":
    sys.exit(main())
