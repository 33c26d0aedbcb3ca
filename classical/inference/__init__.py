"""Estimating x from y = A x + noise: GAMP, VAMP and LMMSE, with their priors and operators."""

from classical.inference.estimators import (
    Estimate,
    Estimator,
    GampEstimator,
    LmmseEstimator,
    VampEstimator,
)
from classical.inference.gaussian import GaussianPrior, Prior
from classical.inference.operators import FadedIdft, Operator, TruncatedDft
from classical.inference.priors import MixturePrior, SymbolPrior
from classical.messages import Gaussian, Score

__all__ = [
    "Estimate",
    "Estimator",
    "FadedIdft",
    "GampEstimator",
    "Gaussian",
    "GaussianPrior",
    "LmmseEstimator",
    "MixturePrior",
    "Operator",
    "Prior",
    "Score",
    "SymbolPrior",
    "TruncatedDft",
    "VampEstimator",
]
