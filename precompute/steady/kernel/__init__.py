"""The steady state's compiled simulator. docs/explanation/simulation.md states its rules."""
