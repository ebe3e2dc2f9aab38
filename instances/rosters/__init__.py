"""A fleet's records → each satellite's age, and how it ended."""
