"""Memory at ten times the frames, and time and memory at ten times the code length. Linux only."""

import contextlib
import io
import tempfile
from functools import partial

import torch
from harness import (
    hardware,
    in_a_new_process,
    kilobytes,
    now,
    prepare,
    print_table,
    ratio,
    time_in_turn,
)

from classical.coding import LdpcCode, LdpcDecoder
from classical.coding.ldpc import construction
from unfoldrx import cli

RUNS = {
    "ldpc --ebn0 2 --receivers spa": 5_000,
    "sparse-channel --ebn0 9.25 --receivers gamp-mc": 384,
}
LENGTHS = (1_000, 10_000, 100_000)


def run_megabytes(line: str, frames: int) -> int:
    arguments = f"run {line} --workers 1 --min-frame-errors {frames} --max-frames {frames}".split()
    with (
        tempfile.TemporaryDirectory() as folder,
        contextlib.redirect_stdout(text := io.StringIO()),
        contextlib.redirect_stderr(text),
    ):
        cli.app([*arguments, "--out", folder], standalone_mode=False)
    return kilobytes("VmHWM") // 1024


def decoding(code: LdpcCode, frames: int = 32) -> partial[torch.Tensor]:
    """At 3 dB, where every frame decodes."""
    words = code.encode(torch.randint(2, (frames, code.k)))
    llr = 4 * (1 - 2 * words + 0.5**0.5 * torch.randn(words.shape))
    job = partial(LdpcDecoder(code, early_stop=False), llr)
    if ((job() < 0) != words).float().mean() > 1e-3:
        raise SystemExit(f"The code of length {code.n} does not decode.")
    return job


def longest() -> list[object]:
    """From nothing: the cache of codes is bypassed."""
    prepare()
    construction.cached = lambda name, key, build: build()
    start, code = now(), LdpcCode.random(LENGTHS[-1], LENGTHS[-1] // 2)
    seconds = now() - start
    decoding(code)
    return [f"{code.n:,}", f"{seconds:.0f}", kilobytes("VmHWM") // 1024]


def main() -> None:
    prepare()
    print(f"## Scale\n\n{hardware()}\n")
    print_table(
        ["Run", "Frames", "Peak MB", "At ten times the frames"],
        (
            [
                f"`{line}`",
                frames,
                *(in_a_new_process(run_megabytes, line, n) for n in (frames, 10 * frames)),
            ]
            for line, frames in RUNS.items()
        ),
    )
    print_table(
        ["LDPC length", "Seconds to build", "Peak MB to build, encode and decode"],
        [in_a_new_process(longest)],
    )
    seconds = time_in_turn({n: decoding(LdpcCode.random(n, n // 2)) for n in LENGTHS}, 5)
    print_table(
        ["LDPC length", "Decoding time over that at a tenth of it"],
        ([f"{n:,}", ratio(seconds[n], seconds[n // 10])] for n in LENGTHS[1:]),
    )


if __name__ == "__main__":
    main()
