"""The wait for a command's first result, with warm caches, beside a bare `import torch`."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from statistics import median

from harness import hardware, print_table, ratio

ROUNDS = 7


def first_result() -> float:
    """Until `unfoldrx run ldpc` has printed the counts of a finished point."""
    command = [Path(sys.executable).with_name("unfoldrx"), "run", "ldpc"]
    with tempfile.TemporaryDirectory() as folder:
        start = time.perf_counter()
        with subprocess.Popen(
            command, cwd=folder, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True
        ) as process:
            assert process.stdout is not None
            next(line for line in process.stdout if "Wrong frames" in line)
            seconds = time.perf_counter() - start
            process.terminate()
            process.communicate()
    return seconds


def bare() -> float:
    start = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import torch"], check=True)
    return time.perf_counter() - start


if __name__ == "__main__":
    print(f"## The first result\n\n{hardware()}\n")
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)  # Python's own cache is warm too.
    first_result()
    ours, theirs = zip(*((first_result(), bare()) for _ in range(ROUNDS)), strict=True)
    cells = f"{median(ours):.2f}", f"{median(theirs):.2f}", ratio(ours, theirs)
    print_table(["Seconds to the first result", "Seconds of `import torch`", "Ratio"], [cells])
