"""The linear MMSE estimate of taps from Gaussian evidence about their DFT."""

import torch
from torch import Tensor

from classical.devices import for_a_cpu
from classical.inference.operators import TruncatedDft
from classical.messages import Gaussian

_ROWS_AT_ONCE = 8  # On a CPU, whose cache they fit.
_ENTRIES_AT_ONCE = 2**25  # On a GPU: 0.5 GB for each of the dense matrices.


def lmmse(
    dft: TruncatedDft, matched: Tensor, precision: Tensor, prior_variance: Tensor
) -> tuple[Tensor, Gaussian]:
    """Estimate x ~ CN(0, diag(prior_variance)) from y = s · DFT(x) + CN(0, v).

    Args:
        matched: conj(s) y / v, `[rows, outputs]`.
        precision: |s|² / v, `[rows, outputs]`.
        prior_variance: `[rows, inputs]`.

    Returns:
        The posterior mean of x, and the posterior of its DFT. The system to solve is only
        inputs × inputs. Its condition number grows with the SNR, so it is solved in double.
    """
    rows = _ROWS_AT_ONCE if for_a_cpu(matched) else -(-_ENTRIES_AT_ONCE // dft.inputs**2)
    pieces = (x.split(rows) for x in (matched, precision, prior_variance))
    solved = [_solve(dft, *piece) for piece in zip(*pieces, strict=True)]
    taps, variance = (torch.cat(parts) for parts in zip(*solved, strict=True))
    taps = taps.to(matched.dtype)
    return taps, Gaussian(dft.apply(taps), variance.to(precision.dtype).clamp(min=0))


def _solve(
    dft: TruncatedDft, matched: Tensor, precision: Tensor, prior_variance: Tensor
) -> tuple[Tensor, Tensor]:
    rows, size = prior_variance.shape
    lags = torch.arange(size, device=matched.device)
    lag = ((lags.unsqueeze(1) - lags) % dft.outputs).flatten()
    correlation = torch.fft.ifft(precision.double(), norm="forward")
    system = correlation.index_select(1, lag).view(rows, size, size)  # Φᴴ diag(precision) Φ
    system.diagonal(dim1=1, dim2=2).add_(1 / prior_variance.double())
    covariance = torch.cholesky_inverse(torch.linalg.cholesky_ex(system).L)
    taps = covariance @ dft.apply_adjoint(matched.to(system.dtype)).unsqueeze(2)
    # The diagonal of Φ C Φᴴ is the DFT of the sums along the diagonals of C.
    sums = torch.zeros_like(correlation).scatter_add_(
        1, lag.expand(rows, -1), covariance.flatten(1)
    )
    return taps.squeeze(2), torch.fft.fft(sums).real
