"""Monte Carlo experiments, and the reproduction of the papers."""
