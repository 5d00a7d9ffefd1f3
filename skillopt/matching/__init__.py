"""Arrays in, arrays out: pooling, closed sets and matching rates."""
