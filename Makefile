PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test lint accuracy speed scale faults scan fuzz

demo: .venv/product
	$(BIN)/shillscope demo --home .shillscope-demo
	@echo "To type these commands, first: source $(BIN)/activate"

test: .venv/dev
	$(BIN)/pytest --numprocesses 2 --dist loadgroup

lint: .venv/dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache

accuracy speed: .venv/peers
	$(BIN)/python -m benchmarks.$@

scale faults scan: .venv/dev
	$(BIN)/python -m benchmarks.$@

fuzz: .venv/dev
	$(BIN)/python -m benchmarks.fuzz 600 1

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/product: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[dev,spark]'
	touch $@ .venv/product

# For benchmarks only. The second line's packages pin old or huge dependencies that we do not call.
.venv/peers: .venv/dev
	$(BIN)/python -m pip install --quiet igraph pseudoflow coordination-network-toolkit
	$(BIN)/python -m pip install --quiet --no-deps UGFraud
	touch $@
