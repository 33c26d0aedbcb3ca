"""Estimation: GAMP, LMMSE, LASSO, their operators and priors, and Markov chains."""
