"""Where a release was wrong, and today's program may therefore differ from it.

To allow a difference, add a Correction that matches its FAILED line as narrowly as it can. One that
excuses nothing fails the check, so none outlives its reason. If it changes a sound, also add a
row to src/job/pack/corrections.c, so that `phism build` makes that sound again."""

import re
from dataclasses import dataclass


@dataclass(frozen=True)
class Correction:
    releases: tuple[str, ...]  # those that were wrong
    reason: str
    case: str  # a regular expression for the whole of `group: name`
    fault: str  # one for the start of the fault, such as `a.wav: the chunk `data` differs`

    def excuses(self, case: str, fault: str) -> bool:
        return bool(re.fullmatch(self.case, case) and re.match(self.fault, fault))


CORRECTIONS = [
    Correction(("0.1.0",), "a key whose value is a name or a file was said to be in seconds",
               r"(presets|fits): .*", r"standard output: .*\.(body|residual|grain)\.unit was"),
    Correction(("0.1.0", "0.2.0"), "a looped WAV gave middle C as its root key, whatever its pitch",
               r"options: sound --l\w* .*", r"standard output: the chunk `smpl` differs"),
    Correction(("0.2.0",), "a lossy loop clicked at its seam", r"features: a ringing loop as opus", r"a.opus"),
    Correction(("0.2.0",), "Pro Tools' markers were rounded to the ruler's unit, and its samples read as seconds",
               r"features: Pro Tools' markers", r"a.wav"),
    Correction(("0.2.0",), "GS's further kicks and snares were woodblocks", r"features: GS's outer keys", r"a.wav"),
    Correction(("0.2.0",), "a breath with no note-off stopped before its track did",
               r"features: a breath with no note-off", r"a.wav"),
    Correction(("0.2.0",), "a modal or bar layer was struck once, and did not move with the others",
               r"features: layers that move", r"a.wav: the chunk `data` differs"),
    Correction(("0.2.0",), "every fall from over 0.6 m landed alike",
               r"motions: object-wood drop (height=0.8|with the voice's keys)",
               r"a.wav: the chunk `data` differs|a.csv: the line .*,drop,.* is gone"),
    Correction(("0.2.0",), "a gain over 0 dB gave a dense voice another take",
               r"scores: (demo|song).score|(preset|score) keys: dense gain=0.4",
               r"(a.wav|standard output): the chunk `data` differs"),
]


def with_full_format_chunk(wav: bytes) -> bytes:
    """A float WAV as the specification has it, with the cbSize that 0.1.0 left out of `fmt `. The
    two bytes come out of the padding, where there is some."""
    if wav[:4] != b"RIFF" or wav[8:22] != b"WAVEfmt \x10\0\0\0\x03\0":
        return wav
    riff_size, rest = int.from_bytes(wav[4:8], "little"), wav[36:]
    if rest[12:16] == b"PAD ":
        rest = rest[:16] + bytes([rest[16] - 2]) + rest[17:20] + rest[22:]
    else:
        riff_size += 2
    return b"RIFF" + riff_size.to_bytes(4, "little") + b"WAVEfmt \x12\0\0\0" + wav[20:36] + b"\0\0" + rest


def with_odd_sound_chunk(aiff: bytes) -> bytes:
    """0.1.0 counted the pad byte of a mono 24-bit AIFF into the size of SSND."""
    if aiff[8:16] != b"AIFFCOMM" or aiff[20:22] + aiff[26:28] != b"\0\1\0\x18" or aiff[38:42] != b"SSND":
        return aiff
    return aiff[:42] + (8 + 3 * int.from_bytes(aiff[22:26], "big")).to_bytes(4, "big") + aiff[46:]


def with_corrected_header(version: str, output: bytes) -> bytes:
    """What the release would have written with today's header."""
    return with_odd_sound_chunk(with_full_format_chunk(output)) if version == "0.1.0" else output
