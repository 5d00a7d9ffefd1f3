"""Skill matrices: a row per call type and a column per team, or a row per link."""
