"""Table → Pyomo model: P_OR, P_VA, a fleet and several generations, and their export. No inventory mathematics."""

__all__: list[str] = []
