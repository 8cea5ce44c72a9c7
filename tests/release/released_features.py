"""What 0.2.0 added, and its schemas and --help do not show how to use: motions, layers, sections, and
the files that go with a sound."""

import json
from collections.abc import Iterator

from released_cases import Case, Release

BRIEFLY = "-q --duration 1.2 --rate 16000 --bits float"

# Each motion, with a preset that is made for it and the keys that it heeds.
MOTIONS = {
    "walk": ("step-gravel", ["shoe=bare", "shoe=trainer", "shoe=heel", "weight=120", "pace=4", "pace=2 pace_end=6",
                             "irregularity=0", "irregularity=1", "over=0.6", "rebound=0.5 rebound_time=60ms"]),
    "drop": ("object-wood", ["height=0.1", "height=0.8", "restitution=0.8", "irregularity=0", "on=wood", "on=metal",
                             "on=glass", "on=carpet", "size=6cm", "held=0.5", "hardness=0.9"]),
    "roll": ("object-glass", ["over=0.5", "speed=1", "speed=0.3 speed_end=1", "speed_end=0", "roughness=0.9",
                              "irregularity=1", "on=wood", "size=5cm"]),
    "slide": ("object-stone", ["over=0.5", "speed=1", "speed_end=0", "roughness=0.1", "on=metal", "held=1"]),
    "break": ("object-ceramic", ["pieces=3", "pieces=500", "height=0.6", "restitution=0.3", "on=carpet", "size=30cm"]),
    "scrape": ("hand-guiro", ["over=0.4", "speed=80", "speed=20 speed_end=90"]),
    "shake": ("hand-maraca", ["over=0.2", "objects=5", "rebound=0.6"]),
}
# Every motion is also tried on these: a drum, a preset with several notes, and a floor.
BODIES = ["kit-snare", "steel-pan", "step-wood"]

SCORES = {
    "a drum roll": "0 kit-snare strike 0.4 roll=14 over=0.8 amount_end=0.9",
    "a flam and an accent": "0.1 kit-tom strike flam=25ms accent=-4 repeat=3 every=0.3",
    "chords": "0 steel-pan strike C4,E4,G4 strum=20ms\n0.5 kalimba strike A4,C5\n0.8 steel-pan damp",
    "a hi-hat that closes": "voice h kit-hihat open=1\n0 h strike\n0.3 h set open=0\n0.6 h strike open=0.5",
    "a choke group": "voice a kit-crash choke=x\nvoice b kit-kick choke=x\n0 a strike\n0.4 b strike",
    "a flow": "0 hand-tambourine set flow=0.7 over=0.2 hold=0.5",
    "a preset's own gesture": "0 foley-coin-drop play 0.7\n0.3 foley-pour play over=0.5\n0.6 foley-knock play",
    "a walk that moves": "voice w step-stone pan=-1\n0 w walk pace=4\n0 w set pan=1 gain=-9 over=1",
    "motions in turn": "0 object-metal strike\n0.2 object-metal roll over=0.3\n0.6 object-metal drop",
    "motions that overlap": "0 step-wood walk pace=3 repeat=3 every=0.1\n0 object-wood drop repeat=3 every=0.15",
    "motions in a room": "room room\n0 step-metal walk\n0.2 object-glass break",
    "sections": "tempo 480\nmetre 3/4\nsection a length=1bar\n0 kit-kick strike\n1b claves strike chance=0.5\nend\n"
                "section b\n0 a play repeat=2 transpose=3\nend\n1|1 b play 0.8\n3|1 a play",
    "a ramp of the tempo": "tempo 200\ntempo 500 at=1b over=3b\n0 claves strike repeat=6 every=1b",
    "timecode and marks": "fps 25\nstart 01:00:00:00\nmark hit at=01:00:00:12\n01:00:00:12 woodblock strike",
    "included files": "include other.score\nsection fill other.score\n0.5 fill play 0.5",
    "a marker list": "fps 24\nstart 01:00:00:00\ninclude markers.csv",
    "a label track": "0.100000\t0.100000\twoodblock\n0.250000\t0.750000\tmaraca shake 0.5",
    "layers": "0 layered.json strike 0.8\n0.4 layered.json strike 300Hz\n0.8 layered.json damp",
    "layers with keys": "voice v layered.json decay=0.2 hardness=0.9\n0 v strike\n0.2 v set gain=-9 over=0.3",
    "layers that move": "0 layered.json drop\n0.5 layered.json walk",
    "layers within layers": "0 nested.json play\n0.5 nested.json strike transpose=5",
}
FILES = {
    "other.score": "0 cowbell strike repeat=2 every=0.2\n",
    "markers.csv": "Marker Name,In,Out\nwoodblock,01:00:00:06,01:00:00:06\nmaraca shake 0.5,01:00:00:12,01:00:00:20\n",
    "layered.json": json.dumps({"model": "layers", "layers": [
        {"preset": "object-wood"}, {"preset": "tom", "frequency": 190, "gain": -6, "delay": "2ms"},
        {"preset": "cabasa", "gain": -4, "follows_pitch": "no"}]}),
    "nested.json": json.dumps({"model": "layers", "layers": [{"preset": "layered.json"}, {"preset": "claves"}]}),
    "scene.score": "voice feet step-wood pan=-0.4\nvoice cup object-ceramic pan=0.3\nmark fall at=0.4\n"
                   "0 feet walk pace=4 over=0.8\n0.4 cup drop\n0.1 marimba strike C4 roll=12 over=0.4\n",
}


def midi_render(track_hex: str) -> str:
    track = bytes.fromhex(track_hex)
    file = b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk" + len(track).to_bytes(4, "big") + track
    return "printf '" + "".join(f"\\x{byte:02x}" for byte in file) + "' | phism render -q - -o a.wav"


SCENE = f"phism render scene.score {BRIEFLY} -o a.wav"
BATCH = "phism batch kit-snare object-glass -q -n 2 --duration 0.2 --sweep amount=0.4,1 -d takes"
COMMANDS = {
    **{f"labels as {kind}": f"{SCENE} --labels labels.{kind}" for kind in ("txt", "csv", "json")},
    "stems": f"{SCENE} --stems stems",
    "stems in a room": f"{SCENE} --stems stems --room hall",
    "a lower loudness": f"{SCENE} --normalize -40LUFS",
    "a limiter": f"{SCENE} --limit --ceiling -20dBTP",
    "noise and a trim": "phism sound kit-crash -q --noise pink --snr 30 --trim 20 -o a.wav",
    "a loop of a walk": f"{SCENE} --loop",
    **{f"a noisy loop as {kind}": f"phism sound cabasa flow=1 -q --duration 0.3 --loop -o a.{kind}"
       for kind in ("ogg", "opus", "mp3")},
    "a ringing loop as opus": "phism render -e '0.2 marimba strike C3' -q --duration 0.3 --loop -o a.opus",
    "Pro Tools' markers": r"printf 'SAMPLE RATE:\t48000\nM A R K E R S  L I S T I N G\n#\tLOCATION\tTIME REFERENCE"
                          r"\tUNITS\tNAME\n1\t0:00\t4800\tSamples\tclaves\n' | phism render -q - -o a.wav",
    "GS's outer keys": midi_render("00f00a4110421240007f0041f7 00990564 00ff2f00"),
    "a breath with no note-off": midi_render("00c04e 00905464 8140ff2f00"),
    "a sampler's instrument": f"{BATCH} --sfz kit.sfz --normalize -20dB --together",
    "a sampler's instrument, of presets that have gained strokes":
        """echo '{"extends": "hand-cajon"}' > own.json; """
        "phism batch hand-conga step-wood own.json -d out --sfz kit.sfz --normalize -20dB --together",
}
# The release writes these, and today's program must find them unchanged.
CHECKED = {f"a batch with labels as {kind}": f"{BATCH} --labels {kind} --manifest m.json"
           for kind in ("txt", "csv", "json")}
CHECKED |= {f"a batch as {kind}": f"{BATCH} --format {kind} --manifest m.csv" for kind in ("flac", "ogg")}


def motion_cases() -> Iterator[Case]:
    for motion, (preset, keys) in MOTIONS.items():
        lines = [f"{preset} {motion} {words}" for words in ("", "0.4", *keys)]
        for line in *lines, *(f"{body} {motion}" for body in BODIES):
            yield Case("motions", line.strip(), f"phism render -e '0.01 {line}' {BRIEFLY} -o a.wav --labels a.csv")
        yield Case("motions", f"{preset} {motion} to its end", f"phism render -e '0 {preset} {motion}' -q -o a.wav")
        yield Case("motions", f"{preset} {motion} with the voice's keys",
                   f"phism render -e 'voice v {preset} {keys[1]}' -e '0 v {motion}' --seed 3 {BRIEFLY} -o a.wav")


def feature_cases(release: Release) -> Iterator[Case]:
    if release.version == "0.1.0":
        return
    yield from motion_cases()
    for name, score in SCORES.items():
        yield Case("features", name, f"phism render score {BRIEFLY} -o a.wav --labels a.csv\n"
                   "phism score -q score --to json", files={**FILES, "score": score})
    for name, command in COMMANDS.items():
        yield Case("features", name, command, files=FILES)
    for name, command in CHECKED.items():
        yield Case("features", f"{name} is written", command)
        yield Case("features", f"{name} is checked", f"{command} --check", command)
    yield Case("features", "MIDI on the studio kit", f"phism render a.mid --kit studio {BRIEFLY} -o a.wav",
               'phism score -q "$TREE/scores/groove.score" --until 3 -o a.mid')
