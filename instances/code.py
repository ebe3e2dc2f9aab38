"""The constellation code of the IETF draft draft-piraux-space-constellation-code."""

import re
from typing import Any

from orbitspares.instances.errors import brief
from orbitspares.instances.values import fold, read_number

_SHELL = re.compile(r"([ds]):([^:]+):([^:]+):(\d{1,9})/(\d{1,9})/(\d{1,9})(?::([^:]+))?")


def read_code(code: object) -> dict[str, Any]:
    """Return the constellation keys of one shell's code.

    >>> read_code("S:780:86.4:66/6/1")["satellites_per_plane"]
    11
    """
    match = _SHELL.fullmatch("".join(fold(code).split()))
    if not match:
        raise ValueError(
            f'{brief(code)} is not a code. Write D or S:altitude:inclination:T/P/F, "D:550:53:1584/72/39".'
        )
    total, planes, phasing = map(int, match.group(4, 5, 6))
    if planes == 0 or total % planes:
        raise ValueError(f"{total} satellites do not divide among {planes} planes. In T/P/F, T is the total.")
    if phasing >= planes:
        raise ValueError(f"the phasing F is {phasing}. Give one from 0 to {planes - 1}.")
    if match[7] and not 0 <= read_number(match[7]) <= 360:
        raise ValueError(f"the mean anomaly is {match[7]}. Give one from 0 to 360.")
    return {
        "pattern": "delta" if match[1] == "d" else "star",
        "altitude_km": read_number(match[2]),
        "inclination_deg": read_number(match[3]),
        "planes": planes,
        "satellites_per_plane": total // planes,
    }
