"""Train a min-sum decoder's scales in a plain torch loop, without a config or Lightning."""

import torch

import unfold
from classical.coding import LdpcCode, LdpcDecoder

code, generator = LdpcCode.random(n=512, k=256), torch.Generator().manual_seed(0)


def draw(batch: int, ebn0_db: float) -> tuple[torch.Tensor, torch.Tensor]:
    """Codewords, and their LLRs after BPSK over AWGN."""
    words = code.encode(torch.randint(2, (batch, code.k), generator=generator)).float()
    variance = code.n / code.k / 2 / 10 ** (ebn0_db / 10)
    received = 1 - 2 * words + variance**0.5 * torch.randn(words.shape, generator=generator)
    return words, 2 * received / variance


plain = LdpcDecoder(code, iterations=10, rule="min-sum", scale=1.0)
trained = unfold.unfold(plain)
optimiser = torch.optim.Adam(trained.parameters(), 0.03)
for _ in range(30):
    words, llr = draw(32, 2.0)
    optimiser.zero_grad()
    torch.nn.functional.binary_cross_entropy_with_logits(-trained(llr), words).backward()
    optimiser.step()

words, llr = draw(2000, 2.0)
with torch.no_grad():  # Without a gradient, both run on the fused kernel.
    before, after = (int(((decoder(llr) < 0) != words).sum()) for decoder in (plain, trained))
print(unfold.describe(trained))
print(f"Wrong bits of {words.numel()}: {before} before training, {after} after")
