"""Benchmarks: actdec beside its peers in one run, so that the ratios hold on other machines."""
