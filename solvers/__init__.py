"""Model → checked solution."""

__all__: list[str] = []
