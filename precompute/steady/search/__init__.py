"""Implicit enumeration of the steady state's designs. docs/architecture.md defines its terms."""
