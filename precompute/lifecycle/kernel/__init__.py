"""The life cycle's compiled simulator. docs/explanation/simulation.md states its rules.

Time is in years, and angles in turns.
"""
