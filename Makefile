# Each target sets up .venv by itself. Choose the Python with, say, `make run PYTHON=python3.12`.
PYTHON ?= python3
BIN := .venv/bin
NEW_ENOUGH := -c 'import sys; sys.exit(sys.version_info < (3, 11))'
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check --editable

# An environment that is missing, half made or made by too old a Python is made afresh.
ENVIRONMENT := $(shell test -e $(BIN)/pip && $(BIN)/python $(NEW_ENOUGH) 2>/dev/null || echo new-environment)

.PHONY: run test test-portable test-wine lint check bench results new-environment

run: .venv/installed ## Hasegawa's Table I, printed beside measured
	$(BIN)/chaostsp table hasegawa-1

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 --dist worksteal -m "not recompiles"

test-portable: .venv/installed-dev ## The same trials on a generic processor, and on a numba that we have not tested
	$(BIN)/pytest --numprocesses auto --maxprocesses 4 -m recompiles
	CHAOSTSP_PUBLIC_NUMBA=1 $(BIN)/pytest --numprocesses auto --maxprocesses 4 tests/solvers/test_revisions.py

test-wine: .venv/installed-dev ## The quick check and the tests, with Windows' Python under Wine
	.ci/wine

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: .venv/installed ## The first trials of every table, against the published ones
	$(BIN)/chaostsp check --quick

bench: .venv/installed-dev ## The kernels beside ordinary loops, the readers, and the runner
	$(BIN)/python -m benchmarks

results: .venv/installed ## Everything under results/
	$(BIN)/chaostsp table defaults
	$(BIN)/chaostsp report

new-environment:
	@$(PYTHON) $(NEW_ENOUGH) || { \
		echo "chaostsp needs Python 3.11 or newer, and $(PYTHON) is not ($$($(PYTHON) --version 2>&1))." >&2; \
		echo "Name another, as in: make $(MAKECMDGOALS) PYTHON=python3.12" >&2; exit 1; }
	$(PYTHON) -m venv --clear .venv

.venv/installed: pyproject.toml $(ENVIRONMENT)
	$(INSTALL) .
	touch $@

.venv/installed-dev: pyproject.toml $(ENVIRONMENT)
	$(INSTALL) ".[dev]"
	touch $@ .venv/installed
