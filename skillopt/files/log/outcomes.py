"""Whether each call was served or abandoned, by a log's own words."""

from collections.abc import Sequence

import numpy as np

from skillopt.arrays import Bools
from skillopt.files.log.columns import NO, YES
from skillopt.files.log.ledger import Ledger
from skillopt.files.tables.headers import words
from skillopt.files.tables.sheet import Column
from skillopt.prose import counted, listing, quoted

MOST_UNKNOWN = 0.1

_SERVED = {"agent", "answered", "answer", "served", "handled", "completed", "complete", "connected", "ok"}
_SERVED |= {"transferred", "transfer", "resolved", "success"}
_ABANDONED = {"abandoned", "abandon", "aban", "hang", "hangup", "hungup", "missed", "lost", "unanswered"}
_ABANDONED |= {"noanswer", "notanswered", "shortabandon", "abandonedinqueue"}
_NO_CALL = {"phantom", "test"}


def read_outcomes(column: Column, ledger: Ledger, served: Sequence[str], abandoned: Sequence[str]) -> Bools:
    """Return which calls were served, and leave out those that were neither served nor abandoned."""
    meanings = dict.fromkeys(_SERVED, True) | dict.fromkeys(_ABANDONED, False)
    header = "".join(words(column.header))
    if "aban" in header or "answer" in header:  # a column of yes and no
        yes = "aban" not in header and "unanswer" not in header
        meanings |= dict.fromkeys(YES, yes) | dict.fromkeys((*NO, ""), not yes)
    for own, meaning in ((served, True), (abandoned, False)):
        meanings |= {"".join(words(word)): meaning for word in own}
    codes, names = column.names()
    keys = ["".join(words(name)) for name in names]
    is_unknown = np.array([word not in meanings and word not in _NO_CALL for word in keys])
    if count := int(np.count_nonzero(unknown := is_unknown[codes] & ledger.kept)):
        sentence = (
            f"{counted(count, 'row')} under {quoted(column.header)} say neither served nor abandoned: "
            f"{listing(quoted(names[code]) for code in np.unique(codes[unknown]))}. Say which they are with "
            "--served WORD or --abandoned WORD, or drop them with --where."
        )
        if count > MOST_UNKNOWN * ledger.kept.sum():
            column.sheet.refuse(sentence, int(unknown.argmax()))
        column.sheet.warnings.append(f"{column.sheet.file}: {sentence} They were left out.")
    ledger.leave_out(unknown, "an unknown outcome")
    for code, word in enumerate(keys):
        if word in _NO_CALL and word not in meanings:
            ledger.leave_out(codes == code, f"the outcome is {names[code]}")
    return np.array([meanings.get(word, False) for word in keys])[codes]
