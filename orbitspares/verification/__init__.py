"""An instance → a result that holds in simulation: simulate, confirm, recommend and verify."""
