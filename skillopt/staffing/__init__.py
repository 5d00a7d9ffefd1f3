"""The formulas: regimes, the search over beta, and evaluating a roster."""
