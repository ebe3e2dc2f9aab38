"""A life cycle of several generations: a table for each length, and one model that picks the chain."""
