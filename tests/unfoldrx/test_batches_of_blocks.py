"""A GPU's large batches, and compiled receivers, count what single blocks count."""

import pytest
import torch
from torch.testing import assert_close

import unfoldrx
from classical import InputError
from classical.adapters.sources import as_source
from unfoldrx.simulation.drawing import Ahead, blocks_of, draw_block


def link(batch, ebn0_db, generator):
    bits = torch.randint(2, (batch, 20), generator=generator)
    noise = torch.randn(batch, 20, generator=generator) * 10 ** (-ebn0_db[:, None] / 20)
    return bits, 1 - 2 * bits + noise


def counted(link, receiver, **options):
    limits = {"max_frames": 100, "min_frame_errors": 45, "block_size": 8, "progress": False}
    rows = unfoldrx.compare(link, {"mine": receiver}, [2, 8], **limits | options).rows
    return [(row["frames"], row["frame_errors"], row["bit_errors"]) for row in rows]


def test_a_batch_of_many_blocks_changes_no_count(command, counts):
    run = ["run", "iq-index", "--receivers", "published,iterative", "--ebn0", "3,7", "--workers", 1]
    run += ["--max-frames", 150, "--min-frame-errors", 20, "--set", "sweep.block_size=16"]
    assert command(*run, "--out", "single").status == 0
    assert command(*run, "--out", "joined", "--batch-size", 64).status == 0
    assert counts("joined") == counts("single")
    assert {"150"} < {row.get("frames") for row in counts("single")}


def test_a_batch_is_halved_until_it_fits():
    sizes = []

    def small(y):
        sizes.append(len(y))
        if len(y) > 30:
            raise torch.OutOfMemoryError
        return y

    assert counted(link, small, batch_size=96) == counted(link, lambda y: y)
    assert [x for x in sizes if x > 24] == [96, 48] and 24 in sizes


def test_blocks_that_share_a_tensor_are_not_joined():
    def shared(batch, ebn0_db, generator):
        gain, (bits, y) = torch.randn(1, generator=generator), link(batch, ebn0_db, generator)
        return bits, (gain * y, gain)

    def receiver(observation):
        return observation[0] * observation[1]

    assert counted(shared, receiver, batch_size=96) == counted(shared, receiver)


def test_a_receiver_that_draws_gets_single_blocks():
    def dithering(y):
        return y + torch.randn_like(y)

    assert counted(link, dithering, batch_size=96) == counted(link, dithering)


def test_blocks_that_are_drawn_ahead_are_the_same():
    experiment = unfoldrx.load("ldpc", {"sweep.block_size": 3, "sweep.max_frames": 14})
    source, sweep = as_source(experiment.build_link(), 2), experiment.config.sweep
    ahead = Ahead(source, sweep)
    for ebn0_db, first, frames in ((2, 0, 6), (2, 2, 6), (3, 4, 2), (2, 4, 2)):
        blocks = blocks_of(sweep, ebn0_db, first, frames)
        expected = [draw_block(source, sweep, *block) for block in blocks]
        assert_close(ahead(blocks), expected, atol=0, rtol=0)
        assert [x[1:] for x in ahead.drawn] == {0: [(2, 3), (3, 3)], 2: [(4, 2)], 4: []}[first]


def test_a_bad_batch_size_is_refused():
    with pytest.raises(InputError, match="batch_size"):
        counted(link, lambda y: y, batch_size=0)


def test_a_missing_compiler_is_named(monkeypatch):
    monkeypatch.setattr("torch._inductor.config.cpp.cxx", ("no-such-compiler",))
    with pytest.raises(InputError, match="C\\+\\+ compiler"):
        counted(link, lambda y: y, compile=True)


@pytest.mark.slow
def test_a_compiled_run_counts_the_same_errors(command, counts, read_csv):
    run = ["run", "mimo", "--receivers", "ep", "--ebn0", "2", "--max-frames", 300, "--workers", 1]
    run += ["--min-frame-errors", 300, "--set", "sweep.block_size=128"]
    assert command(*run, "--out", "plain").status == 0
    assert command(*run, "--out", "compiled", "--compile").status == 0
    assert counts("compiled") == counts("plain")
    assert read_csv("compiled/results.csv")[0]["timed_on"].endswith("compiled")


@pytest.mark.slow
def test_a_users_module_is_compiled_for_training():
    class Mine(torch.nn.Module):
        def __init__(self):
            super().__init__()
            self.gain = torch.nn.Parameter(torch.tensor(0.5))

        def forward(self, y):
            return self.gain * (y * (1 + 1j)).real

    before = torch._dynamo.utils.counters["stats"]["unique_graphs"]
    found = [
        unfoldrx.fit(link, Mine(), 4, steps=5, progress=False, compile=x) for x in (False, True)
    ]
    assert torch._dynamo.utils.counters["stats"]["unique_graphs"] > before
    assert found[0].gain > 0.51
    assert_close(found[1].gain, found[0].gain)
