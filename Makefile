PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-thorough lint docs benchmark

demo: .venv/installed
	$(BIN)/orbitspares solve oneweb-lifecycle --verify --report demo.html

test: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 --dist loadgroup -m "not thorough"

test-thorough: .venv/installed
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -q -n auto --maxprocesses 4 -m thorough

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: .venv/installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/python -m mkdocs build --strict

benchmark: .venv/installed-dev
	$(BIN)/python benchmarks/speed.py
	$(BIN)/python benchmarks/genetic.py
	$(BIN)/python benchmarks/accuracy.py
	$(BIN)/python benchmarks/recommend.py
	$(BIN)/python benchmarks/reliable.py
	$(BIN)/python benchmarks/lifecycle.py
	$(BIN)/python benchmarks/lifecycle_search.py

.venv/installed: pyproject.toml
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install --quiet --editable ".[test]"
	touch $@

.venv/installed-dev: .venv/installed
	$(BIN)/python -m pip install --quiet --editable ".[test,dev,dask,scip,benchmark]"
	touch $@
