"""The commands that only the steady state takes."""
