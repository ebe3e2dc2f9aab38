"""One row of facts for each solver."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace


@dataclass(frozen=True)
class Description:
    """How to call a solver through Pyomo."""

    factory: str
    install: str
    zero_gap: Mapping[str, float] = field(default_factory=dict)
    time_option: str | None = None
    whole_seconds: bool = False
    gives_bound: bool = True
    free_variables: int | None = None  # what its free licence takes
    tuning: Mapping[str, str] = field(default_factory=dict)


CATALOGUE = {
    # Presolve finds nothing in a selection model, takes most of the time, and has returned a worse point as optimal.
    "highs": Description(
        "highs", "pip install highspy", {"mip_rel_gap": 0, "mip_abs_gap": 0}, "time_limit", tuning={"presolve": "off"}
    ),
    "glpk": Description(
        "glpk", "apt install glpk-utils", {"mipgap": 0}, "tmlim", whole_seconds=True, gives_bound=False
    ),
    # When CBC prints no gap, Pyomo copies its objective into the bound.
    "cbc": Description(
        "cbc",
        "apt install coinor-cbc",
        {"ratioGap": 0, "allowableGap": 0, "increment": 0},
        "seconds",
        gives_bound=False,
    ),
    "scip": Description(
        "scip_direct",
        'pip install "pyscipopt>=5.5" "pyomo>=6.10.1"',
        {"limits/gap": 0, "limits/absgap": 0},
        "limits/time",
    ),
    "gurobi": Description(
        "gurobi_direct", "pip install gurobipy", {"MIPGap": 0, "MIPGapAbs": 0}, "TimeLimit", free_variables=2000
    ),
    "cplex": Description(
        "cplex_direct",
        "pip install cplex",
        {"mip_tolerances_mipgap": 0, "mip_tolerances_absmipgap": 0},
        "timelimit",
        free_variables=1000,
    ),
    "xpress": Description(
        "xpress",
        "pip install xpress",
        {"miprelstop": 0, "mipabsstop": 0, "miprelcutoff": 0, "mipaddcutoff": 0},
        "timelimit",
        free_variables=5000,
    ),
}


def describe(name: str) -> Description:
    """Return a solver's row. Another Pyomo name for a known solver, such as appsi_highs, shares its options."""
    if name in CATALOGUE:
        return CATALOGUE[name]
    for family, description in CATALOGUE.items():
        if family in name.split("_"):
            return replace(description, factory=name)
    return Description(name, "")
