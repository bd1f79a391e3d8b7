"""Exact results on the interval methods, given an autocorrelation function."""
