"""An instance or a fleet → a proven result: build and solve."""
