"""A life cycle: one generation, from day one to its end. docs/explanation/simulation.md has its rules."""
