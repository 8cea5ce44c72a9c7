"""Prints each preset whose licence is not that of its recordings.

    rights.py ROOT [SHARED] < the output of `phism presets --json`

It follows layers, strokes and `extends` through the presets' own files, and takes the licences from the
credits of recipes.json, or with SHARED from the recordings' own tables.
"""
import csv
import fnmatch
import json
import re
import sys
from collections.abc import Iterator
from pathlib import Path
from typing import Any


def licences_in(prose: str) -> set[str]:
    found = re.findall(r"CC[ -]BY(-SA)?(?:[ -](\d\.\d))?", prose)
    return {f"CC-BY{share}-{version}" if version else "LicenseRef-CC-BY" for share, version in found}


def strings_in(value: Any, keys: tuple[str, ...], key: str = "") -> Iterator[str]:
    """Yield every string under one of these keys, at any depth."""
    if isinstance(value, str) and key in keys:
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from strings_in(item, keys, key)
    elif isinstance(value, dict):
        for inner, item in value.items():
            yield from strings_in(item, keys, inner)


def recorded_licences(shared: Path) -> dict[str, set[str]]:
    licences = {}
    for table in shared.glob("*/SOURCES.tsv"):
        for row in csv.DictReader(table.read_text().splitlines(), delimiter="\t"):
            licences[f"{table.parent.name}/{row['file']}"] = licences_in(row["licence"])
    return licences


def recordings_of(recipe: dict[str, Any]) -> Iterator[str]:
    """Yield a pattern for each of the recipe's files, and of its strokes'."""
    for part in recipe, *recipe.get("strokes", {}).values():
        for key, ending in ("files", ""), ("ranks", "_v*_rr*"):
            for words in part.get(key, []):
                yield f"{part.get('folder', recipe.get('folder'))}/{words.split()[0]}{ending}.flac"


def main(root: str, shared: str | None = None) -> None:
    book = json.loads(Path(root, "presets/recipes.json").read_text())
    recipes = {Path(name).name: recipe for name, recipe in book["presets"].items()}
    files = {path.stem: json.loads(path.read_text()) for path in Path(root).glob("presets/*/*.json")}
    recorded = recorded_licences(Path(shared)) if shared else {}

    def owed(name: str) -> set[str]:
        licences = licences_in(" ".join(strings_in(files[name], ("source",))))
        recipe = recipes.get(name, {})
        for credit in strings_in(recipe, ("credit",)):
            licences |= licences_in(book["credits"][credit])
        for pattern in recordings_of(recipe) if shared else []:
            files_of_it = fnmatch.filter(recorded, pattern)
            assert files_of_it, f"{name}: no table lists {pattern}"
            licences = licences.union(*(recorded[file] for file in files_of_it))
        others = set(strings_in(files[name], ("extends", "preset"))) - {name}  # a stroke may name its own
        return licences.union(*map(owed, others))

    for preset in json.load(sys.stdin):
        stated = set(preset["licence"].split(" AND ")) if preset["licence"] else set()
        if stated != owed(preset["name"]):
            print(preset["name"], "should have", sorted(owed(preset["name"])))


if __name__ == "__main__":
    main(*sys.argv[1:])
