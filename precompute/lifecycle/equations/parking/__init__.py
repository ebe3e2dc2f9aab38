"""The equations of plans with parking orbits. docs/lifecycle-parking.md derives them."""
