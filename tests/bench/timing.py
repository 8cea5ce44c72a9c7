"""Whole processes, timed in turn so that every contestant meets the same machine."""
import os
import random
import statistics
import subprocess
import time
from dataclasses import dataclass, field
from pathlib import Path
from shutil import rmtree

ROUNDS = 9


def every_quarter(seconds: int, voice: str, gesture: str) -> str:
    return f"0 {voice} {gesture} repeat={4 * seconds} every=0.25"


@dataclass(frozen=True)
class Figure:
    """`least` and `most` are floors: a run fails past them. A goal is only shown. 0 is none."""

    what: str
    value: float
    least: float
    most: float
    goal: float
    note: str

    @property
    def is_met(self) -> bool:
        return self.value >= self.least and (self.most == 0 or self.value <= self.most)

    @property
    def target(self) -> str:
        floor = f"at most {self.most:g}" if self.most else f"at least {self.least:g}" if self.least else ""
        return f"{floor}, goal {self.goal:g}".lstrip(", ") if self.goal else floor


@dataclass
class Bench:
    """The programs, the instruction set that phism is held to, and a scratch folder."""

    build: Path
    cpu: str
    folder: Path
    figures: list[Figure] = field(default_factory=list)

    @property
    def environment(self) -> dict[str, str]:
        return {**os.environ, "PHISM_CPU": self.cpu}

    def score(self, name: str, lines: list[str]) -> str:
        path = self.folder / f"{name}.score"
        path.write_text("\n".join(lines) + "\n")
        return str(path)

    def phism(self, *words: str) -> list[str]:
        return [str(self.build / "phism"), *words]

    def released(self, *words: str) -> list[str]:
        """The same command with phism 0.2.0."""
        return [str(self.build / "bench-release/build/phism"), *words]

    def render(self, score: str, *options: str) -> list[str]:
        return self.phism("render", score, "--bits", "float", "-o", "out/out.wav", *options)

    def run(self, command: list[str]) -> float:
        """Return its wall time in seconds. Older output is deleted first, off the clock."""
        rmtree(self.folder / "out", ignore_errors=True)
        (self.folder / "out").mkdir()
        environment = self.environment
        start = time.perf_counter()
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, check=False)
        seconds = time.perf_counter() - start
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(command)}\n{done.stderr.decode()[-2000:]}")
        return seconds

    def race(self, *commands: list[str], rounds: int = ROUNDS) -> list[float]:
        """Return each command's median time.

        The order changes with each round. A virtual machine may give its free memory back every few
        seconds, and whoever writes next pays to get it again; in a fixed order that can be one contestant.
        """
        dice = random.Random(0)
        times: list[list[float]] = [[] for _ in commands]
        for _ in range(rounds):
            for n in dice.sample(range(len(commands)), len(commands)):
                times[n].append(self.run(commands[n]))
        return [statistics.median(column) for column in times]

    def peak_mib(self, command: list[str]) -> float:
        self.run(["time", "-f", "%M", "-o", "peak", *command])
        return int((self.folder / "peak").read_text()) / 1024

    def report(self, what: str, value: float, least: float = 0, most: float = 0, note: str = "",
               goal: float = 0) -> None:
        self.figures.append(Figure(what, value, least, most, goal, note))
