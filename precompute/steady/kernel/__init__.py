"""The steady state's compiled simulator. docs/validation.md states its rules."""
