"""The commands that run one model many times."""

from collections.abc import Callable

COMMANDS: dict[str, Callable[..., None]] = {}
