"""A case, and the release from which the cases are derived."""

import json
import os
import re
import subprocess
import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from released_outputs import Rigour


@dataclass
class Case:
    group: str
    name: str
    script: str  # has `phism` and the library's clients on its PATH, and the release's files in $TREE
    stored: str = ""  # a script with which the release first makes the files that a user has kept
    files: dict[str, str] = field(default_factory=dict)
    rigour: Rigour = Rigour.VALUES
    status: int = 0
    is_optional: bool = False  # a guess, which counts only if the release gives that status
    has_noise_flock: bool = False  # its sounds need only be within a golden's tolerance


@dataclass(frozen=True)
class Release:
    version: str
    tree: Path
    program: Path

    @cache
    def output(self, *words: str) -> str:
        return subprocess.check_output([self.program, *words], text=True,
                                       env={**os.environ, "PHISM_PRESET_PATH": ""})

    def accepts(self, preset: dict[str, Any]) -> bool:
        with tempfile.NamedTemporaryFile("w", suffix=".json") as file:
            print(json.dumps(preset), file=file, flush=True)
            return subprocess.run([self.program, "sound", file.name, "--duration", "1ms"],
                                  capture_output=True, check=False).returncode == 0

    @property
    def has_library(self) -> bool:
        return (self.tree / "src/api/phism.h").exists()

    def presets(self) -> list[dict[str, Any]]:
        return json.loads(self.output("presets", "--json"))

    def preset(self, name: str) -> dict[str, Any]:
        return json.loads(self.output("presets", name, "--json"))

    def is_noise_flock(self, name: str, changes: dict[str, Any] | None = None) -> bool:
        """Since 0.1.0, their grains are rendered side by side, which rounds differently."""
        if self.version != "0.1.0":
            return False
        preset = self.preset(name)
        return (preset["model"] == "flock" and
                (changes or {}).get("grain", preset["parameters"]["grain"]["value"]) == "noise")

    def voices(self, score: Path) -> dict[str, Any]:
        return json.loads(self.output("score", str(score), "--expand", "--to", "json"))["voices"]

    @cache
    def definitions(self, schema: str) -> dict[str, Any]:
        return json.loads((self.tree / f"docs/schemas/{schema}.schema.json").read_text())["definitions"]

    def actions(self) -> list[str]:
        entry = self.definitions("score")["event"]["properties"]["action"]
        return [action for action in entry.get("enum", entry.get("examples")) if action]

    def commands(self) -> list[str]:
        listing = self.output("--help").split("Commands:\n")[1].split("\n\n")[0]
        return re.findall(r"^  (\w+)", listing, re.MULTILINE)

    def options(self, command: str) -> list[tuple[str, str, str, str]]:
        """Each one's letter, name, kind of value and meaning. The first and third may be empty."""
        return re.findall(r"^  (?:-(\w),|   ) --([\w-]+)(?: (\S+))? +(.*)",
                          self.output(command, "--help"), re.MULTILINE)

    def choices(self, command: str, option: str) -> list[str]:
        """From a meaning that starts like `wav, flac or raw`."""
        meaning = next(meaning for _, name, _, meaning in self.options(command) if name == option)
        listing = re.match(r"((?:[\w-]+, )+)(?:or an |([\w-]+) or ([\w-]+))", meaning)
        return [word for word in (*listing[1].split(", "), *listing.groups()[1:]) if word] if listing else []
