"""The parts of a plan: each interval's model, and its staff."""
