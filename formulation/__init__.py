"""Table → Pyomo model: P_OR, P_VA, the fleet model, and their export. No inventory mathematics."""

__all__: list[str] = []
