"""The studies that only the steady state takes."""
