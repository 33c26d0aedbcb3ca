"""Peak memory of whole commands: it must not grow with the frames. Linux only."""

import os
import subprocess
import sys
import tempfile

from harness import print_table

RUN = "--workers 1 --min-frame-errors 1000000 --max-frames"
COMMANDS = [
    *(f"run ldpc --ebn0 2 --receivers spa {RUN} {frames}" for frames in (5_000, 50_000)),
    *(
        f"run sparse-channel --ebn0 9.25 --receivers gamp-mc {RUN} {frames}"
        for frames in (640, 6400)
    ),
    *(
        f"train {name} --steps 5 --set training.validation_frames=16"
        for name in (
            "ldpc",
            "turbo",
            "sparse-channel",
            "phase-noise",
            "doubly-selective",
            "iq-index",
            "ftn-mimo",
        )
    ),
]


def peak_megabytes(arguments: str) -> int:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-c",
            "from unfoldrx.cli import main; main()",
            *arguments.split(),
        ]
        process = subprocess.Popen(
            command, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
        )
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"`unfoldrx {arguments}` failed. Run it alone to see why.")
    return usage.ru_maxrss // 1024


if __name__ == "__main__":
    rows = ([f"`{line}`", peak_megabytes(line)] for line in COMMANDS)
    print_table(["Command", "Peak memory (MB)"], rows)
