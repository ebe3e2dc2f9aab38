"""An event simulation of the whole constellation. It uses none of the inventory formulas."""
