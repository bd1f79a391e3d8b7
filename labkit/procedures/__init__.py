"""Series in, answer out."""
