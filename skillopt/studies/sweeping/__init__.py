"""The parts of a sweep: its points, their rows, and the running of many."""
