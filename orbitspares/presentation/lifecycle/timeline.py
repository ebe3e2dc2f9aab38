"""The timeline, as a table or as a list."""

from collections import defaultdict
from collections.abc import Sequence

from orbitspares.instances.vocabulary import LAUNCHERS
from orbitspares.precompute.lifecycle.timeline import Entry
from orbitspares.presentation.wording import Table, counted

HEADINGS = ["When", "What", "Chance", "In nine runs of ten"]
_SHOWN = 4  # of each kind of order in a generation
_FIXED = {
    "deployed": "The last launch of the deployment",
    "last order": "Order no launch from now on, for any plane",
    "last build": "Build nothing ahead from now on",
    "end": "The end of service",
}


def timeline_table(entries: Sequence[Entry], *, is_whole: bool = False) -> tuple[Table, list[str]]:
    """Return a row for each entry, with a key. Unless it `is_whole`, a few later orders stand for the rest."""
    shown = entries if is_whole else _thinned(entries)
    has_generations = any(entry["generation"] > 1 for entry in entries)
    rows = [
        [
            _when(entry, "year", "date"),
            f"Generation {entry['generation']}: {_lower(_what(entry))}" if has_generations else _what(entry),
            _chance(entry),
            f"{_when(entry, 'p5', 'date_p5')} to {_when(entry, 'p95', 'date_p95')}" if "p5" in entry else "",
        ]
        for entry in shown
    ]
    key = [] if "date" in entries[0] else ["Times are in years from the start."]
    if not any("p5" in entry for entry in shown):
        return (HEADINGS[:2], [row[:2] for row in rows]), key
    key.append("A later order has the chance that it is ever placed, and its median time if it is. Both are simulated.")
    return (HEADINGS, rows), key + ["The JSON and the workbook have the orders between."] * (len(shown) < len(entries))


def timeline_lines(entries: Sequence[Entry]) -> list[str]:
    """Return the orders and launches as sentences, which is shorter where all of them are certain."""
    has_generations, lines = any(entry["generation"] > 1 for entry in entries), []
    for entry in (entry for entry in entries if entry["what"] != "end"):
        whose = f", generation {entry['generation']}" if has_generations else ""
        lines.append(f"{entry.get('date') or _from_the_start(entry['year'])}{whose}: {_lower(_what(entry))}.")
    return lines


def _from_the_start(year: float) -> str:
    if year < 0:
        return f"{-year:.1f} years before the start"
    return f"After {year:.1f} years" if year else "At the start"


def _thinned(entries: Sequence[Entry]) -> list[Entry]:
    """Keep a few of each kind of launch and of later build, with the first and the last."""
    kinds = defaultdict(list)
    for at, entry in enumerate(entries):
        kinds[entry["generation"], entry["what"], entry.get("launcher"), "number" in entry].append(at)
    kept = set()
    for (*_, is_later), own in kinds.items():
        steps = range(_SHOWN if is_later else len(own))
        kept |= {own[round(step * (len(own) - 1) / max(len(steps) - 1, 1))] for step in steps}
    return [entry for at, entry in enumerate(entries) if at in kept]


def _when(entry: Entry, time: str, day: str) -> str:
    if day not in entry:
        return f"{entry[time]:.1f}" if entry[time] >= 0 else f"{-entry[time]:.1f} before"
    return str(entry[day][:7] if "number" in entry else entry[day])  # runs tell the month, and not the day


def _chance(entry: Entry) -> str:
    if "number" not in entry:
        return ""
    return f"{entry['chance']:.0%}" if entry["chance"] < 0.995 else ">99%"


def _what(entry: Entry) -> str:
    what = entry["what"]
    if what in _FIXED:
        return _FIXED[what]
    satellites, name = counted(entry["satellites"], "satellite"), entry.get("launcher")
    launcher = f"the {name} launcher" if name in LAUNCHERS else name
    if what == "deploy":
        return f"Launch {satellites} on {counted(entry['launches'], 'flight')} of {launcher}"
    if "number" in entry:
        place = "parking" if entry.get("to_parking") else "a plane"
        rank = _ordinal(entry["number"])
        return (
            f"Start to build the {rank} further satellite"
            if what == "build"
            else f"Order the {rank} later launch, to {place}"
        )
    place = f"parking orbit {entry['orbit']}" if "orbit" in entry else f"plane {entry.get('plane')}"
    return {
        "build": f"Order {satellites}",
        "launch": f"Order a launch of {satellites} to {place}",
        "transfer": f"Send {counted(entry['satellites'], 'spare')} from parking to {place}",
        "fly": f"On average, today's order takes {satellites} to {place}",
        "booked": f"On average, a booked launch takes {satellites} to {place}",
    }[what]


def _lower(text: str) -> str:
    return text[0].lower() + text[1:]


def _ordinal(number: int) -> str:
    """Return a rank.

    >>> [_ordinal(number) for number in (1, 2, 3, 4, 11, 22)]
    ['1st', '2nd', '3rd', '4th', '11th', '22nd']
    """
    ending = "th" if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}.get(number % 10, "th")
    return f"{number:,}{ending}"
