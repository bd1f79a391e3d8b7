"""Estimators of the variance of a mean, and the confidence intervals that they give."""
