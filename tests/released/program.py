"""The Python examples of the released manual."""

# ruff: noqa: E402, I001, E401

import torch, unfoldrx

experiment = unfoldrx.load("sparse-channel", {"link.pilots": 192})
link, receiver = experiment.build_link(), experiment.build_receiver("gamp-mc")
frames = link(8, 9.0, torch.Generator().manual_seed(0))
reception = receiver(frames.observation)
errors = ((reception.llr < 0) != frames.bits).sum()

import unfold

trainable = unfold.unfold(experiment.build_receiver("gamp-mc-cut"), ["damping", "variances"])
optimiser = torch.optim.Adam(trainable.parameters(), 0.01)
llr = trainable(frames.observation).llr
torch.nn.functional.binary_cross_entropy_with_logits(-llr, frames.bits.float()).backward()
optimiser.step()
print(unfold.describe(trainable))

from classical.coding import LdpcCode, LdpcDecoder
from classical.modulation import Constellation, demap

LdpcCode.random(n=1024, k=512, seed=1).write_alist("my.alist")
code, qam = LdpcCode.from_file("my.alist"), Constellation.named("16qam")
bits = torch.randint(2, (16, code.k))
symbols = qam(code.encode(bits).view(16, qam.bits, -1))  # Takes [batch, bits, symbols].
noise_variance = torch.full((16,), 0.1)
received = symbols + 0.1**0.5 * torch.randn_like(symbols)
llr = demap(qam, received, noise_variance).flatten(1)  # Also takes gain= and prior=.

decoder = LdpcDecoder(code, iterations=20, early_stop=False)
posterior = decoder(llr)  # [batch, n] in and out
assert torch.equal(posterior[:, code.information] < 0, bits == 1)
first = decoder.decode(llr)  # .posterior, .extrinsic, .information, .valid, .state
warm = decoder.decode(llr, first.state)

from classical.coding import BcjrDecoder, ConvolutionalCode, TurboCode, TurboDecoder

code = ConvolutionalCode([133, 171], k=100)  # Also recursive=, terminated=, puncturing=.
bits = torch.randint(2, (4, code.k))
llr = 2.0 - 4.0 * code.encode(bits)
bcjr = BcjrDecoder(code, exact=True)
assert torch.equal(bcjr.information_llr(llr) < 0, bits == 1)
of_information, of_coded = bcjr.extrinsic(llr, prior=torch.zeros(4, code.k))

turbo = TurboCode([13, 15], k=100, seed=1)  # Or interleaver=, your own permutation.
decoder = TurboDecoder(turbo, iterations=8, exact=False, scale=0.75, early_stop=True)
assert torch.equal(decoder.information_llr(2.0 - 4.0 * turbo.encode(bits)) < 0, bits == 1)
