"""Design → metrics, by an event simulation of the whole shell. It uses none of the inventory formulas."""
