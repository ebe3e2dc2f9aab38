"""Design → metrics, by simulation: what the two horizons share. It uses none of the inventory formulas."""
