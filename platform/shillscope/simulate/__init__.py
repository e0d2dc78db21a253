"""Invented networks, planted attacks and honest look-alikes, for the demo, the tests and the benchmarks."""
