"""Any plan of a life cycle, flown by its simulator."""
