"""Model files, tables, call logs and forecasts. Nothing else opens a file."""
