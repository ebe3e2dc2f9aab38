"""The steady state in words and charts."""
