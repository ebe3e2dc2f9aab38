"""What each symbol and heading of the report means."""

from orbitspares.presentation.wording import SHORT, Table

SYMBOLS = {
    "n_parking": "Parking orbits",
    "h_parking_km": "Their altitude",
    "r1": "A plane orders from parking at this many spares, counting those on the way",
    "q1": "Satellites in that order: one batch",
    "r2": "A plane orders an auxiliary launch at this many spares; below 0 it is short",
    "q2": "Satellites on that launch",
    "alpha_w": "For how long after its first order it may do so: the transfer, plus this many waits for an orbit to "
    "line up",
    "k_r": "A parking orbit orders a primary launch at this many batches, counting those on order",
    "k_q": "Batches on that launch",
}
TERMS = {
    "plane": "Plane fill rate: the share of failures that find a spare in their plane",
    "parking": "Parking fill rate: the share of a plane's orders that find stock in the nearest parking orbit",
    "TESSAC": "Total expected spare strategy annual cost; M$ is a million US dollars",
    "p2": "The share of a plane's orders from parking that also set off an auxiliary launch",
    "direct, indirect, dual": "The strategies: the auxiliary launcher alone, parking orbits alone, or both",
    "position rule": "A plane may have several batches on the way; under one-at-a-time it may not",
    "system fill rate": "Every plane's and every parking orbit's fill rate multiplied, and so low in any large shell",
}


def legend() -> Table:
    """Return what each symbol and heading means."""
    rows = [[f"{name} ({SHORT[name]})" if name in SHORT else name, meaning] for name, meaning in SYMBOLS.items()]
    return ["Symbol", "Meaning"], [*rows, *map(list, TERMS.items())]
