"""Pieces of sentences, shared by errors, warnings and tables."""

import difflib
import re
from collections.abc import Iterable

# Terminal codes, line breaks, changes of writing direction, and code points that no encoding can hold.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def listing(names: Iterable[object], most: int = 8) -> str:
    """Return "a, b and c", cut short after `most` names."""
    words = [str(name) for name in names]
    if len(words) > most + 1:
        words[most:] = [f"{len(words) - most} more"]
    return " and ".join([", ".join(words[:-1]), words[-1]]) if len(words) > 1 else "".join(words)


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def percent(share: float) -> str:
    return f"{100 * share:.4g}%"


def quoted(value: object, most: int = 60) -> str:
    """Show a user's value in a message, with control characters escaped."""
    text = repr(value)
    return text if len(text) <= most else f"{text[:most]}..."


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return a sentence that offers the nearest known word, or else all of them."""
    by_lower_case = {name.lower(): name for name in known}
    nearest = difflib.get_close_matches(word.lower()[:200], by_lower_case, n=1, cutoff=0.5)
    if nearest:
        return f"Did you mean {quoted(by_lower_case[nearest[0]])}?"
    return f"Choose from {listing(by_lower_case.values(), most=20)}." if by_lower_case else "Remove it."


def printable(text: str) -> str:
    """Spell out the characters that would act on a screen instead of appearing on it."""
    return _UNSHOWABLE.sub(lambda found: spelt_out(found[0]), text)


def spelt_out(character: str) -> str:
    return ascii(character)[1:-1]
