"""Call logs: a row for each call."""
