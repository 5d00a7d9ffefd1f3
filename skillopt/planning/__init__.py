"""One run, start to finish: design, priority search and service-level search."""
