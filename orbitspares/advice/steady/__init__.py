"""Advice on the steady state."""
