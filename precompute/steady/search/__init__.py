"""Implicit enumeration of the steady state's designs. precompute/search/__init__.py defines its terms."""
