"""Costs that must grow no faster than the job: each is measured at one and at ten times its size."""
import struct
from typing import Callable

from timing import Bench


def compare(bench: Bench, what: str, command: Callable[[int], list[str]], size: int, most_time: float,
            most_memory: float) -> None:
    small, large = command(size), command(10 * size)
    one, ten = bench.race(small, large, rounds=3)
    bench.report(f"{what}: time of ten times", ten / one, most=most_time, note=f"{1000 * ten:.0f} ms")
    mib = bench.peak_mib(large)
    bench.report(f"{what}: memory of ten times", mib / bench.peak_mib(small), most=most_memory,
                 note=f"{mib:.0f} MiB")


def growth(bench: Bench) -> None:
    def bodies(body: str, gap: float) -> Callable[[int], list[str]]:
        return lambda count: bench.render(bench.score(f"bodies{count}", [
            f"voice v{n} claves body={body} pitch={1000 + n}\n{n * gap} v{n} strike" for n in range(count)]))

    def takes(count: int) -> list[str]:
        return bench.phism("batch", "claves", "-n", str(count), "--room", "room.wav", "--duration", "0.2",
                           "-j", "1", "-q", "-d", "out")

    def controllers(count: int) -> list[str]:
        """Every drum once, and then a volume that moves every 5 ms."""
        track = b"".join(bytes([0, 0x99, key, 40]) for key in range(27, 88))
        track += b"".join(bytes([5, 0xB9, 7, 60 + n % 40]) for n in range(count)) + b"\0\xff\x2f\0"
        path = bench.folder / f"controllers{count}.mid"
        path.write_bytes(struct.pack(">4sIHHH4sI", b"MThd", 6, 0, 1, 500, b"MTrk", len(track)) + track)
        return bench.render(str(path))

    def live_voices(count: int) -> list[str]:
        lines = [f"voice v{n} claves\nv{n} damp" for n in range(count)]
        return bench.phism("live", bench.score(f"live{count}", lines), "-o", "out/out.wav")

    bench.run(bench.phism("sound", "sekere", "decay=2", "--duration", "2", "--rate", "44100", "-o", "room.wav"))
    compare(bench, "voices with a body, in turn", bodies("room", 0.25), 50, 12, 2)
    compare(bench, "pitches through a resampled body", bodies("room.wav", 3), 5, 8, 2)
    compare(bench, "takes in a resampled room", takes, 20, 8, 4)
    compare(bench, "a controller on 61 drums", controllers, 1500, 10, 2)
    compare(bench, "live voices", live_voices, 400, 12, 10)

    def crowd(event: str) -> Callable[[int], list[str]]:
        return lambda count: bench.render(bench.score(f"crowd{count}", [f"0 {event} repeat={count} every=1ms"]),
                                          "--gain", "-40")

    def walk(minutes: int) -> list[str]:
        return bench.render(bench.score(f"walk{minutes}", [f"0 step-wood walk over={60 * minutes}"]), "--rate", "8000")

    compare(bench, "overlapping walks", crowd("step-wood walk"), 300, 12, 2)
    compare(bench, "overlapping drops", crowd("object-wood drop"), 300, 12, 2)
    compare(bench, "overlapping breaks", crowd("object-glass break"), 100, 12, 2)
    compare(bench, "ringing pitches", crowd("steel-pan strike 200Hz..900Hz"), 300, 12, 2)
    compare(bench, "a long walk", walk, 6, 12, 1.1)
