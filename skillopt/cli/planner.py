"""The commands that take a planner's own files."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., None]] = {}
