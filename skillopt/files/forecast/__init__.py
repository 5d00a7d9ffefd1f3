"""Forecasts: the calls of each interval."""
