"""Plays an SFZ as a sampler would, and fails on what is not SFZ version 1 or is ambiguous.

For each key and velocity that sounds, and each round robin, it prints:
KEY VELOCITY ROUND CENTS CHOKE_GROUP SAMPLE
"""

import re
import sys
from pathlib import Path

Region = dict[str, str]

RANGES = {"lokey": (0, 127), "hikey": (0, 127), "pitch_keycenter": (0, 127), "lovel": (1, 127),
          "hivel": (1, 127), "tune": (-100, 100), "seq_length": (1, 100), "seq_position": (1, 100),
          "amp_veltrack": (0, 0), "group": (1, 127), "off_by": (1, 127), "ampeg_release": (0, 100)}


def read_regions(path: Path) -> list[Region]:
    regions: list[Region] = []
    group: Region = {}
    text = re.sub(r"//.*", "", path.read_text())
    assert not re.search(r"\$|#define|#include", text)
    for header, body in re.findall(r"<(\w+)>([^<]*)", text):
        opcodes = dict(re.findall(r"(\w+)=(.*?)\s*(?=\w+=|$)", body, re.MULTILINE))
        assert header in ("group", "region"), header
        if header == "group":
            group = opcodes
        else:
            regions.append(group | opcodes)
    return regions


def check(region: Region, folder: Path) -> None:
    assert (folder / region["sample"]).is_file(), region
    assert region["loop_mode"] in ("one_shot", "loop_continuous") and "amp_veltrack" in region
    assert region.get("group") == region.get("off_by")
    for name in region.keys() - {"sample", "loop_mode"}:
        assert RANGES[name][0] <= float(region[name]) <= RANGES[name][1], name


def main(path: Path) -> None:
    regions = read_regions(path)
    for region in regions:
        check(region, path.parent)
    for key in range(128):
        on_key = [each for each in regions if int(each["lokey"]) <= key <= int(each["hikey"])]
        for velocity in range(1, 128) if on_key else ():
            layer = [each for each in on_key if int(each["lovel"]) <= velocity <= int(each["hivel"])]
            (length,) = {int(each.get("seq_length", 1)) for each in layer}
            for position in range(1, length + 1):
                (found,) = [each for each in layer if int(each.get("seq_position", 1)) == position]
                cents = 100 * (key - int(found["pitch_keycenter"])) + int(found.get("tune", 0))
                print(key, velocity, position, cents, found.get("group", 0), found["sample"])


main(Path(sys.argv[1]))
