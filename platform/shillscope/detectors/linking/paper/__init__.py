"""Hochbaum et al. 2019: the Markov random field, its exact solution and its metrics."""
