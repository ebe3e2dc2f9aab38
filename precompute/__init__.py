"""Instance → table: the analytic model, and the search over its designs. No Pyomo."""

__all__: list[str] = []
