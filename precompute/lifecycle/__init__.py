"""A life cycle: one generation, from day one to its end. docs/lifecycle.md has its rules."""
