"""Which column of a call log is which."""

from collections.abc import Mapping

from skillopt.errors import InputError
from skillopt.files.tables.headers import HANDLE_KEYS, TEAM_KEYS, TYPE_KEYS, guess_roles, key, position_of
from skillopt.files.tables.sheet import Sheet, as_text
from skillopt.prose import listing, quoted, suggestion

Roles = dict[str, list[int]]

YES, NO = ("1", "y", "yes", "true", "t"), ("0", "n", "no", "false", "f")

_TALK_KEYS = ("talktime", "talk", "talkduration", "serviceduration")
_LENGTH_KEYS = ("duration", "callduration", "calllength")
_VOCABULARY = {
    "type": TYPE_KEYS,
    "agent": ("agent", "agentid", "agentname", "agentnumber", "server", "operator", "answeredby", "user"),
    "team": TEAM_KEYS,
    "date": ("date", "calldate", "startdate", "arrivaldate", "day", "fecha", "datum"),
    "arrived": (
        *("arrived", "arrivedat", "arrival", "arrivaltime", "queuedat", "enqueued", "enqueuetime", "vruexit"),
        *("received", "receivedat", "datereceived", "timereceived", "offered", "callstart", "callstarttime"),
        *("start", "starttime", "started", "startedat", "timestamp", "datetime", "calltime", "time"),
    ),
    "answered": (
        *("answered", "answeredat", "answertime", "answeredtime", "timeanswered", "answer", "connected"),
        *("connectedat", "connecttime", "servicestart", "serstart", "pickup"),
    ),
    "ended": (
        *("ended", "endedat", "end", "endtime", "callend", "callendtime", "hangup", "hanguptime", "finished"),
        *("disconnected", "disconnecttime", "serviceend", "serexit"),
    ),
    "wait": ("wait", "waittime", "waitingtime", "waited", "queuetime", "qtime", "queueduration", "timequeue"),
    "handle": (*HANDLE_KEYS, *_TALK_KEYS, *_LENGTH_KEYS),
    "wrap": ("wrap", "wraptime", "wrapup", "wrapuptime", "acw", "acwtime", "aftercallwork"),
    "outcome": (
        *("outcome", "calloutcome", "result", "callresult", "status", "callstatus", "disposition"),
        *("abandoned", "isabandoned", "abandon", "isanswered"),
    ),
}
# A second column of a role. An agent's work ends at a transfer, and goes on through a hold.
_SECOND = {
    "ended": ("transfer", "transferred", "transferredat", "abandonedat", "abandontime"),
    "handle": ("hold", "holdtime"),
}
_KNOWN = {word for usual in _VOCABULARY.values() for word in usual}


def is_known(header: str, given: Mapping[str, str]) -> bool:
    named = {key(part) for text in given.values() for part in (text, *text.split(","))}
    return key(header) in _KNOWN | named - {""}


def assign_columns(sheet: Sheet, given: Mapping[str, str]) -> Roles:
    """The positions of each role's columns. A role given with no header is left unfilled."""
    roles: Roles = {}
    for role, text in given.items():
        if role not in _VOCABULARY:
            raise InputError(f"--column: {quoted(role)} is not a role. {suggestion(role, _VOCABULARY)}")
        has_several = role in ("ended", "handle", "wrap") and text not in sheet.headers
        names = filter(str.strip, text.split(",") if has_several else [text])
        roles[role] = [position_of(name, sheet.headers, sheet.file) for name in names]
    roles |= _guesses(sheet, roles)
    roles = {role: roles[role] for role in _VOCABULARY if roles.get(role)}
    if "arrived" not in roles and "date" in roles:
        roles["arrived"] = roles.pop("date")
    headers = f"The headers are {listing(map(quoted, sheet.headers), 30)}."
    if "arrived" not in roles:
        sheet.refuse(f"no column says when calls arrived. {headers} Give --column arrived=HEADER.")
    if "handle" not in roles and not ("ended" in roles and {"answered", "wait"} & {*roles}):
        sheet.refuse(
            f"no columns say how long calls took. {headers} Give --column handle=HEADER, or both "
            "answered=HEADER and ended=HEADER."
        )
    return roles


def _guesses(sheet: Sheet, given: Roles) -> Roles:
    taken = [position for positions in given.values() for position in positions]
    vocabulary = {role: usual for role, usual in _VOCABULARY.items() if role not in given}
    guess = {role: [position] for role, position in guess_roles(sheet.headers, vocabulary, taken).items()}
    if "answered" in guess and _is_flag(sheet, guess["answered"][0]):
        guess.setdefault("outcome", guess.pop("answered"))

    def has(role: str) -> bool:
        return bool(given.get(role) or guess.get(role))

    handle_key = key(sheet.headers[(given | guess)["handle"][0]]) if has("handle") else ""
    is_timed = has("ended") and (has("answered") or has("wait"))
    if "handle" in guess and is_timed and (given.get("ended") or handle_key in _LENGTH_KEYS):
        del guess["handle"]
        handle_key = ""
    elif "handle" in guess and handle_key in _LENGTH_KEYS:
        sheet.warnings.append(
            f"{sheet.file}: {quoted(sheet.headers[guess['handle'][0]])} was taken as the handle time. If it "
            "includes the wait, name a better column with --column handle=HEADER."
        )
    if handle_key.startswith(("handl", "aht")):  # by the trade's definition, these include wrap-up
        guess.pop("wrap", None)
    if has("handle") and has("wait"):  # the durations say it all
        guess.pop("ended", None)
        if has("outcome"):
            guess.pop("answered", None)
    for role, position in guess_roles(sheet.headers, _SECOND, taken).items():
        if role in guess and (role == "ended" or handle_key in _TALK_KEYS) and not _is_flag(sheet, position):
            guess[role].append(position)
    return guess


def _is_flag(sheet: Sheet, position: int) -> bool:
    marks = {as_text(cell).lower() for cell in sheet.cells[position][:1000]} - {""}
    return bool(marks) and marks <= {*YES, *NO}
