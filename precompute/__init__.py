"""Instance → table. The modules here serve both evaluators: the equations and the simulation. No Pyomo."""

__all__: list[str] = []
