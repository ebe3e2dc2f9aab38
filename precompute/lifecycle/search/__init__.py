"""The exact search of the plans that the equations cover."""
