"""Which column of a forecast is which."""

from collections.abc import Mapping, Sequence

from skillopt.errors import InputError
from skillopt.files.tables.headers import (
    CALLS_KEYS,
    HANDLE_KEYS,
    TYPE_KEYS,
    guess_roles,
    key,
    position_of,
    words,
)
from skillopt.files.tables.sheet import Sheet
from skillopt.prose import quoted, suggestion

VOCABULARY = {
    "start": (
        *("start", "intervalstart", "starttime", "datetime", "timestamp", "startdatetime", "periodstart"),
        *("interval", "period", "from", "slot", "ds", "tc"),
    ),
    "date": ("date", "startdate", "day", "fecha", "datum", "data", "jour"),
    "time": ("time", "timeday", "hour", "hora", "zeit", "uhrzeit", "tijd", "heure"),
    "type": TYPE_KEYS,
    "calls": CALLS_KEYS,
    "handle": HANDLE_KEYS,
}


def role_of_queue(header: str, customers: Sequence[str]) -> str | None:
    """Read "billing" or "Billing calls" as calls.billing, and "AHT_billing (s)" as handle.billing."""
    if header in customers:
        return f"calls.{header}"
    text = f" {' '.join(words(header))} "
    for name in sorted(customers, key=len, reverse=True):
        before, found, after = text.partition(f" {' '.join(words(name))} ")
        if found and (rest := key(f"{before} {after}")) in ("", *CALLS_KEYS, *HANDLE_KEYS):
            return f"{'handle' if rest in HANDLE_KEYS else 'calls'}.{name}"
    return None


def is_known(header: str, customers: Sequence[str], given: Mapping[str, str]) -> bool:
    word = key(header)
    is_usual = any(word in usual for usual in VOCABULARY.values())
    return is_usual or words(header) in map(words, given.values()) or bool(role_of_queue(header, customers))


def assign_columns(sheet: Sheet, customers: Sequence[str], given: Mapping[str, str]) -> dict[str, int | None]:
    """The position of each role's column. It is None where the user gave the role no header."""
    own = [f"{measure}.{name}" for name in customers for measure in ("calls", "handle")]
    roles: dict[str, int | None] = {}
    for role, header in given.items():
        role = f"calls.{role}" if role in customers and role not in VOCABULARY else role
        if role not in (*VOCABULARY, *own):
            remedy = suggestion(role, [*VOCABULARY, *own])
            raise InputError(f"--column: {quoted(role)} is not a role in a forecast. {remedy}")
        roles[role] = position_of(header, sheet.headers, sheet.file) if header.strip() else None
    if roles.get("type") is None and roles.get("calls") is None:
        guessed: dict[str, int] = {}
        for position, header in enumerate(sheet.headers):
            found = role_of_queue(header, customers)
            is_free = found not in roles and position not in roles.values()
            if found and is_free and guessed.setdefault(found, position) != position:
                sheet.refuse(
                    f"both {quoted(sheet.headers[guessed[found]])} and {quoted(header)} could be {found}. "
                    f"Choose with --column {found}=HEADER."
                )
        roles |= guessed
    is_wide = any(role.startswith("calls.") for role in roles)
    settled = {*roles, *(("type", "calls") if is_wide else ()), *(("start",) if "time" in roles else ())}
    vocabulary = {role: usual for role, usual in VOCABULARY.items() if role not in settled}
    taken = [position for position in roles.values() if position is not None]
    return roles | guess_roles(sheet.headers, vocabulary, taken)
