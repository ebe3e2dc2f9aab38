"""What a cell's words say of a satellite. A phrase counts only as a whole, and never by one of its words."""

import re
from enum import Enum, auto
from functools import lru_cache

from orbitspares.instances.rosters.columns import EMPTY, text_of
from orbitspares.instances.rosters.dates import without_footnotes


class State(Enum):
    """What a cell says."""

    SILENT = auto()  # it is empty
    WORKS = auto()
    LIVES = auto()  # it has not ended, but may not be in full service
    ENDED = auto()
    UNCLEAR = auto()


_SERVES = r"active|alive|live|operational|operating|working|functional|functioning|in (service|operation|use)"
_WORKS = rf"{_SERVES}|ok|nominal|healthy|usable|spare|standby|reserve|backup"
_UP = r"(in|on) orbit"
_LIVES = (
    r"(orbit )?raising|drifting|relocating|commissioning|testing|(in|under) test|(in )?(maintenance|storage|safe mode)"
    rf"|degraded|extended mission|(partially|partly|semi) ({_SERVES})"
)
_ENDED = (
    r"fail(ed|ure)?|(launch|total) failure|dead|died|death|retired|retirement|decay(ed)?|de ?orbit(ed|ing)?|lost"
    r"|re ?ent(ered|ry)|end(ed)?|inactive|inoperable|inoperative|nonop|out of service|decommission(ed|ing)?|defunct"
    rf"|eol|end of (life|mission|service)|destroyed|disposed|disposal|graveyard|(not|non|no longer) ?({_SERVES})"
)
_PHRASES = {
    State.WORKS: re.compile(rf"(still |fully )?({_UP} )?({_WORKS}|{_UP})( {_UP})?( since [\d ./]+)?"),
    State.LIVES: re.compile(_LIVES),
    State.ENDED: re.compile(rf"(mission )?({_ENDED})( {_UP}| at launch)?(( (in|on|since))? \d[\d ./]*)?"),
}
_END_WORD = re.compile(
    r"\b(fail|retire|decay|de ?orbit|re ?ent(er|r)|decommission|destroy|dispos|terminat|passivat|abandon|graveyard"
    r"|inactiv|deactiv|inopera|nonop|defunct|(dead|died|death|lost|loss|ended|eol|out of service|end of life)\b"
    rf"|(not|non|no longer) ?({_SERVES}))"
)
_HEDGE = re.compile(r"\?|\b(no|not|never|until|till|was|formerly|maybe|probably|possibly|planned|expected|to be)\b")
_REVIVAL = re.compile(
    rf"\b({_WORKS}|recover\w*|restored|revived|reactivated|resumed|back|partial\w*|partly|temporar\w*)\b"
)
# A satellite outlives these parts.
_LOST_PART = re.compile(
    r"(?!all |both |last |every )((a|one|two|\d) )?(\w+ )?"
    r"(clock|wheel|gyro|thruster|transponder|channel|sensor|tracker|string|cell)s? "
    r"(has |have )?(failed|failure|lost|dead)"
)
_CLAUSES = re.compile(r"[()\[\],;:]| [-–—/] | but | with | due to | after ")
_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")
_CELESTRAK = {"+": State.WORKS, "-": State.ENDED, "d": State.ENDED} | dict.fromkeys("pbsx", State.LIVES)


@lru_cache(maxsize=4096, typed=True)
def state_of(cell: object, header: str = "status") -> State:
    """Read a cell. The header, in its usual spelling, gives a yes, a no or a code its meaning.

    >>> [state_of(cell).name for cell in ("Active (one clock failed)", "Failed (battery)", "Partial failure")]
    ['WORKS', 'ENDED', 'UNCLEAR']
    >>> state_of("no", "active").name, state_of("no", "failed").name
    ('ENDED', 'WORKS')
    """
    text = text_of(cell)
    if header == "ops_status_code" and text in _CELESTRAK:
        return _CELESTRAK[text]
    if text in EMPTY:
        return State.SILENT
    if text in _YES + _NO:
        asked = _phrase(re.sub(r"^(is|has) |\?$", "", _spaced(header)))
        if asked not in (State.WORKS, State.ENDED):
            return State.UNCLEAR
        return State.WORKS if (text in _YES) == (asked is State.WORKS) else State.ENDED
    first, *remarks = map(_spaced, _CLAUSES.split(text_of(without_footnotes(cell))))
    state = _phrase(first)
    return State.UNCLEAR if any(_casts_doubt(remark, state) for remark in remarks) else state


def mentions_an_end(cell: object) -> bool:
    """Return whether one of a cell's words is used for ends. That is a reason to ask, and never an answer."""
    return bool(_END_WORD.search(_spaced(text_of(cell))))


def is_retirement(reason: str) -> bool | None:
    """Return whether the reason for an end says that it was planned, or None if it says both.

    >>> [is_retirement(reason) for reason in ("retired (old)", "battery", "retired after a failure")]
    [True, False, None]
    """
    if not reason.startswith("retire"):
        return False
    return None if re.search(r"\b(fail|anomal|malfunction|fault|lost|loss|dead|died|broke)", reason) else True


def _spaced(text: str) -> str:
    return " ".join(re.sub(r"[-_]", " ", text).split()).strip(".!* ")


def _phrase(words: str) -> State:
    return next((state for state, phrases in _PHRASES.items() if phrases.fullmatch(words)), State.UNCLEAR)


def _casts_doubt(remark: str, state: State) -> bool:
    if state is State.ENDED:
        return bool(_REVIVAL.search(remark) or _HEDGE.search(remark))
    return bool(_HEDGE.search(remark)) or (mentions_an_end(remark) and not _LOST_PART.fullmatch(remark))
