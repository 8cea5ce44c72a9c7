"""A release's command lines: every option under every spelling, and the exit statuses."""

from collections.abc import Iterator
from dataclasses import dataclass

from released_cases import Case, Release
from released_outputs import Rigour

FILES = {
    "s.score": "0 maraca strike decay=0.05\n0.07 claves strike C6 0.5 decay=0.05\n",
    "line": "0 maraca strike decay=0.01\n",
    "bad.score": "0 maraca shake\n0 maraca shak\n",
}
RECORDING = "phism sound claves --duration 0.1 --rate 16000 -o a.wav"


@dataclass
class Usage:
    """A brief and ordinary use of a command, which an option is then added to."""
    operands: str
    rigour: Rigour = Rigour.VALUES
    stored: str = ""


USAGES = {
    "render": Usage("s.score"),
    "sound": Usage("claves"),
    "presets": Usage("", Rigour.PRESENCE),
    "check": Usage("s.score"),
    "score": Usage("s.score"),
    "batch": Usage("s.score -d takes"),
    "live": Usage("line --duration 0.01"),
    "fingerprint": Usage("a.wav", stored=RECORDING),
    "compare": Usage("a.wav a.wav", Rigour.FIELDS, RECORDING),
    "analyze": Usage("a.wav", Rigour.FIELDS, RECORDING),
    "fit": Usage("a.wav --model modal -o fit.json", Rigour.PRESENCE, RECORDING),
    "plot": Usage("a.wav -o a.png", stored=RECORDING),
    "simulate": Usage("--objects 8 --shakes 1", Rigour.FIELDS),
}

# A value that is not the default, by the option's name or else by the kind that --help gives it.
VALUES = {
    "output": "out", "plot": "out.png", "manifest": "out.json", "residual": "out.wav", "seed": "7",
    "room-mix": "0.7 --room tube", "loop": "--duration 0.02", "dither": "--bits 16", "shard": "1/1",
    "tag": "shaker", "only": "maraca", "bean-radius": "0.003", "shell-radius": "0.04",
    "objects": "9", "name": "x{take}", "line": "'0 claves strike'", "swing": "0.6",
    "N": "2", "K": "2", "HZ": "22050", "TIME": "0.03", "DB": "3", "LEVEL": "-6dB", "FILE": "out.json",
    "DIR": "other", "SHARE": "0.3", "FACTOR": "2", "SEMITONES": "2", "AMOUNT": "0.8", "MU": "0.1",
    "G": "9", "TEXT": "words", "PITCH": "C7", "KEY=VALUE": "gain=-3", "KEY=A,B,C": "gain=-3,-6",
    "CHANNEL=PRESET": "1=claves", "stems": "stems", "sfz": "out.sfz", "page": "out.html", "snr": "9 --noise pink",
    "quality": "0.3 --format ogg", "together": "--normalize -20dB", "trim": "30", "search": "bell",
    "open": "1 --model dense", "family": "kit", "NOISE": "pink", "RATE": "25", "KIT": "studio", "A": "0.8 --model dense",
}

# Listed among the options that all rendering commands share, and refused with a reason.
REFUSED = {("live", name) for name in ("normalize", "loop", "limit", "trim", "noise", "snr")}


def spelling_cases(release: Release, command: str, letter: str, name: str, kind: str) -> Iterator[Case]:
    usage = USAGES[command]
    value = VALUES.get(name, VALUES.get(kind, "")) if kind or name in ("loop", "dither", "together") else ""
    choices = release.choices(command, name) if kind and name != "help" else []
    operands = "" if name == "line" else usage.operands
    stored = f"phism {command} {operands}" if name == "check" else usage.stored
    rigour = Rigour.PRESENCE if name in ("help", "version") else usage.rigour

    def case(words: str, is_optional: bool) -> Case:
        return Case("options", f"{command} {words}".strip(), f"phism {command} {operands} {words}", stored,
                    FILES, rigour, is_optional=is_optional)

    for each in choices or [value]:
        yield case(f"--{name} {each}", (command, name) in REFUSED)
    value = choices[1] if choices else value
    if letter:
        yield case(f"-{letter} {value}", False)
    # The release itself tells which of these were unambiguous.
    for length in range(1, len(name)):
        yield case(f"--{name[:length]} {value}", True)


def status_cases(release: Release) -> Iterator[Case]:
    for command in release.commands():
        usage = USAGES[command]
        faults = [("an unknown option", f"{usage.operands} --no-such-option", 2, False),
                  ("a missing input", "gone.wav gone.wav", 2, True),
                  ("a full disk", f"{usage.operands} > /dev/full", 3, True)]
        for name, words, status, is_optional in faults:
            yield Case("exit statuses", f"{command} with {name}", f"phism {command} {words}", usage.stored, FILES,
                       status=status, is_optional=is_optional)
    for script, status in [("phism", 2), ("phism nothing", 2), ("phism compare -q a.wav b.wav", 1),
                           ("phism sound claves gain=40 --strict -o c.wav", 2),
                           ("phism check bad.score 2>&1 | cut -d' ' -f1,2 | sed -n 1p", 2)]:
        yield Case("exit statuses", script, script, f"{RECORDING}; phism sound maraca -o b.wav", FILES,
                   status=status)


def option_cases(release: Release) -> Iterator[Case]:
    for words in "--help", "-h", "help", "help render", "--version":
        yield Case("options", words, f"phism {words}", rigour=Rigour.PRESENCE)
    for command in release.commands():
        for letter, name, kind, _ in [*release.options(command), ("", "version", "", "")]:
            yield from spelling_cases(release, command, letter, name, kind)
    yield from status_cases(release)
