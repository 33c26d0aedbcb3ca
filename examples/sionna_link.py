"""Our LDPC decoder inside a Sionna link, beside Sionna's own. Needs `sionna-no-rt`."""

import torch
from scipy.sparse import csr_matrix
from sionna.phy import config
from sionna.phy.channel import AWGN
from sionna.phy.fec.ldpc import LDPCBPDecoder
from sionna.phy.mapping import BinarySource, Demapper, Mapper
from sionna.phy.utils import ebnodb2no

from classical.coding import LdpcCode, LdpcDecoder

config.seed = 0
code = LdpcCode.random(n=1024, k=512)
no = ebnodb2no(5.0, num_bits_per_symbol=4, coderate=code.k / code.n)
bits = BinarySource()([100, code.k])
received = AWGN()(Mapper("qam", 4)(code.encode(bits)), no)
logits = Demapper("app", "qam", 4)(received, no)

# Sionna's logits are ln P(1) / P(0), and our LLRs the opposite.
ours = LdpcDecoder(code, iterations=20, early_stop=False).to(logits.device)(-logits) < 0
theirs = LDPCBPDecoder(csr_matrix(code.checks), num_iter=20)(logits) > 0

uncoded, wrong, wrong_in_sionna = (
    int(torch.sum(words[:, code.information] != bits)) for words in (logits > 0, ours, theirs)
)
print(
    f"Wrong bits of {bits.numel()}: {uncoded} undecoded, {wrong} ours, {wrong_in_sionna} Sionna's"
)
