"""A life cycle: from day one or from today, to the end of its last generation. The docs have its rules."""
