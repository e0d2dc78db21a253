PYTHON ?= python3
BIN := .venv/bin
# With two workers, the numerical libraries' own threads would only wait for each other.
PYTEST := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest --numprocesses 2 --dist loadgroup --no-loadscope-reorder

.PHONY: demo test test-all test-slow lint accuracy speed scale faults scan fuzz

demo: .venv/product
	$(BIN)/shillscope demo --home .shillscope-demo
	@echo "To type these commands, first: source $(BIN)/activate"

test: .venv/dev
	$(PYTEST) -m 'not slow'

# After `make test`, `make test-slow` is all that is left of it.
test-all: test test-slow

test-slow: .venv/dev
	$(PYTEST) -m slow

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

# The marker comes last, so a try that failed leaves nothing in the way of the next.
.venv/made:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("shillscope needs Python 3.11 or later, \
	and this is %d.%d. Name a newer one: make demo PYTHON=python3.12" % sys.version_info[:2])'
	$(PYTHON) -m venv --clear .venv
	touch $@

.venv/product: pyproject.toml .venv/made
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/dev: pyproject.toml .venv/made
	$(BIN)/python -m pip install --quiet --editable '.[dev,spark]'
	touch $@ .venv/product

# For benchmarks only. The second line's packages pin old or huge dependencies that we do not call.
.venv/peers: .venv/dev
	$(BIN)/python -m pip install --quiet igraph pseudoflow coordination-network-toolkit
	$(BIN)/python -m pip install --quiet --no-deps UGFraud
	touch $@
