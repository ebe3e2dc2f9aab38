"""The instance files that ship with the package."""
