"""Running AFF3CT 3.0.2, whose executable the variable AFF3CT names."""

import os
import re
import shutil
import subprocess
from collections.abc import Callable

from race import Lap

_ABSENT = "AFF3CT is left out. To include it, set the variable AFF3CT to its executable.\n"
_ONE_POINT = "-t 1 -e 1000000000 --ter-freq 0 --chn-implem FAST"


def is_present() -> bool:
    if not (path := os.environ.get("AFF3CT")):
        print(_ABSENT)
    elif not shutil.which(path):
        raise SystemExit(f"AFF3CT={path} is no executable. Give the path of its bin/aff3ct.")
    return bool(path)


def _cells(line: str) -> list[str]:
    return [cell.strip() for cell in re.split(r"\|+", line.lstrip("# "))]


def simulation(
    options: list[str], ebn0_db: float, frames: int, *, whole_link: bool = False
) -> Callable[[], Lap]:
    """The time is AFF3CT's own figure, without its start: of the decoder, or of the whole link."""
    command = [os.environ["AFF3CT"], *options, *_ONE_POINT.split(), "-n", str(frames)]
    command += ["-m", str(ebn0_db), "-M", str(ebn0_db), *["--sim-stats"] * (not whole_link)]

    def lap() -> Lap:
        done = subprocess.run(command, capture_output=True, text=True)
        lines = done.stdout.splitlines()
        results = [_cells(line) for line in lines if "|" in line and not line.startswith("#")]
        if done.returncode or not results:
            raise SystemExit(f"AFF3CT failed:\n{done.stderr[-2000:]}")
        _, _, count, _, wrong, _, _, megabits, _ = results[-1]
        if whole_link:
            k = int(re.findall(r"Info\. bits \(K\) += (\d+)", done.stdout)[0])
            seconds = int(count) * k / float(megabits) / 1e6
        else:
            task = next(_cells(line) for line in lines if "decode_siho" in line)
            seconds = int(task[3]) * float(task[9]) / 1e6  # Calls, and their mean latency.
        return Lap(seconds, int(count), int(wrong))

    return lap


def working(laps: dict[str, Callable[[], Lap]]) -> dict[str, Callable[[], Lap]]:
    """Without the variants that this build refuses or that fail on most frames, which are named."""
    found = {}
    for name, lap in laps.items():
        try:
            seconds, frames, wrong = lap()
        except SystemExit as refusal:
            print(name, "says:", *re.findall(r'"(.+)"', str(refusal))[:1], "\n")
            continue
        if 2 * wrong > frames:
            print(f"{name}: {wrong} of {frames} wrong, in {1e6 * seconds / frames:.0f} µs each.\n")
        else:
            found[name] = lap
    return found
