"""Any plan of a life cycle, flown by the engine."""
