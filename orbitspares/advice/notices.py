"""A warning, with a code and a weight. Code decides by those, so that rewording a warning changes nothing else."""

from collections.abc import Iterable, Mapping
from enum import IntEnum
from typing import Any, Self

VERIFY = "Check the design with `solve --verify`"


class Weight(IntEnum):
    """How much a warning matters."""

    NOTE = 1  # how the input was read, or what was assumed
    CAUTION = 2  # the figures may be a little off, or a better design may exist
    SEVERE = 3  # do not act on the answer as it stands


_CODES = {
    Weight.SEVERE: "unproven not_verified unstable missed_year violation other_strategy overdue no_chain "
    "stale_spares thrust failure_rate unit auxiliary_first",
    Weight.CAUTION: "slow_transfer slow_drift drag radiation_belts propellant few_planes star_pattern second_batch "
    "dear_start short_generation part_loads "
    "frequent_shortages early_failures lost_launches range_edge idle_launcher price_cap seldom_launches unpriced "
    "stock_formula no_retirement parking_may_pay shared_shortage aged_spares outdated_table new_fleet shared_launches "
    "unusual both_channels refills day_one_requests building_may_pay",
    Weight.NOTE: "input left_out spares_expire steady_ages polar parking_assumed no_duals",
}
WEIGHTS = {code: weight for weight, codes in _CODES.items() for code in codes.split()}


class Notice(str):
    """A warning. It is its own text too, since users get warnings as a list of strings.

    subject: what tells two warnings of one code apart, such as a variable's name.
    to_verify: if a simulation would settle it, how the advice to run one ends.
    place: the shell or the point of a study that it concerns.
    """

    code: str
    text: str
    subject: str
    to_verify: str
    place: str

    def __new__(cls, code: str, text: str, subject: str = "", to_verify: str = "", place: str = "") -> Self:
        assert code in WEIGHTS, code
        whole = f"{text} {VERIFY}{to_verify}" if to_verify else text
        notice = super().__new__(cls, f"{place}: {whole}" if place else whole)
        notice.code, notice.text, notice.subject = code, text, subject
        notice.to_verify, notice.place = to_verify, place
        return notice

    def __getnewargs__(self) -> Any:
        return self.code, self.text, self.subject, self.to_verify, self.place

    @property
    def weight(self) -> Weight:
        """That of its code."""
        return WEIGHTS[self.code]

    def at(self, place: str) -> "Notice":
        """Return the warning with a place in front."""
        place = f"{place}: {self.place}" if self.place else place
        return Notice(self.code, self.text, self.subject, self.to_verify, place)

    def once_simulated(self) -> "Notice":
        """Return the warning without its advice to simulate."""
        return Notice(self.code, self.text, self.subject, place=self.place)


def notices(code: str, texts: Iterable[str]) -> list[Notice]:
    """Return plain sentences as warnings of one code, each its own subject. A warning stays as it is."""
    return [text if isinstance(text, Notice) else Notice(code, text, subject=text) for text in texts]


def with_advice_once(found: Iterable[Notice], advice: str = VERIFY) -> list[str]:
    """Return each warning once. The advice to simulate stays in a warning that adds to it, or else follows them all.

    advice: in place of `solve --verify`, where that would not simulate the design in question.
    """
    found = list(dict.fromkeys(found))
    endings = [notice.to_verify for notice in found if notice.to_verify]
    if len(endings) > 1:
        found = [notice.once_simulated() if notice.to_verify == "." else notice for notice in found]
    lines = [f"{each.once_simulated()} {advice}{each.to_verify}" if each.to_verify else str(each) for each in found]
    return [*lines, f"{advice}."] if len(endings) > 1 and set(endings) == {"."} else lines


def said_once(by_place: Mapping[str, Iterable[Notice]]) -> list[Notice]:
    """Return each warning of several results once, with where it applies. Those that differ only in figures are one."""
    kinds: dict[tuple[str, ...], dict[str, Notice]] = {}
    for place, own in by_place.items():
        for notice in own:
            kind = notice.code, notice.subject, notice.to_verify, notice.place
            kinds.setdefault(kind, {}).setdefault(place, notice)
    lines = []
    for found in kinds.values():
        (first, notice), *others = found.items()
        if not others:
            lines.append(notice.at(first))
        elif len(found) == len(by_place) and len(set(found.values())) == 1:
            lines.append(notice)
        else:
            more = ", ".join(place for place, _ in others) if len(others) <= 2 else f"{len(others)} more"
            lines.append(notice.at(f"{first} (and likewise {more})"))
    return lines
