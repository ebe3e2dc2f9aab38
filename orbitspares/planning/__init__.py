"""An instance or a fleet → a result: build, solve, verify, and the warnings that go with it."""
