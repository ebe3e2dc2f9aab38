"""The life cycle's compiled simulator. docs/lifecycle.md states its rules. Time is in years, and angles in turns."""
