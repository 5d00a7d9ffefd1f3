"""Users' text, made safe to show."""

import re

# Terminal codes, line breaks, changes of writing direction, and code points that no encoding can hold.
_UNSHOWABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """Spell out the characters that would act on a screen instead of appearing on it."""
    return _UNSHOWABLE.sub(lambda found: spelt_out(found[0]), text)


def spelt_out(character: str) -> str:
    return ascii(character)[1:-1]
