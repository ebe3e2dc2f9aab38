"""Long runs of the event engine, and runs from day one. None of it uses the inventory formulas."""
