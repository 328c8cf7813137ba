# Each target sets up .venv by itself. It needs Python 3.11 or newer.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint check bench results

run: .venv/installed ## Hasegawa's Table I, printed beside measured
	$(BIN)/chaostsp table hasegawa-1

test: .venv/installed-dev
	$(BIN)/pytest --numprocesses auto --maxprocesses 4

lint: .venv/installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

check: .venv/installed ## The first trials of every table, against the published ones
	$(BIN)/chaostsp check --quick

bench: .venv/installed ## Each kernel beside its plain twin, and the runner's overhead
	$(BIN)/python -m benchmarks

results: .venv/installed ## Everything under results/
	$(BIN)/chaostsp table defaults
	$(BIN)/chaostsp report

$(BIN)/pip:
	$(PYTHON) -m venv .venv

.venv/installed: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/installed-dev: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".[dev]"
	touch $@ .venv/installed
