PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test test-rl test-oldest lint bench

run: .venv/.base
	$(BIN)/vedette run reserve

test: .venv/.dev
	$(BIN)/python -m pytest -n auto

test-rl: .venv/.rl
	$(BIN)/python -m pytest -m rl -n auto

# The tests again, with the lowest version of each library that pyproject.toml allows.
test-oldest: .venv-oldest/.dev
	.venv-oldest/bin/python -m pytest -n auto

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.dev
	$(BIN)/python -m benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit("vedette needs Python 3.11 or later: make PYTHON=python3.11")'
	$(PYTHON) -m venv .venv

.venv/.base: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[dev,cluster,gis]'
	@touch $@ .venv/.base

.venv/.rl: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet torch==2.13.0 -e '.[dev,rl]'
	@touch $@ .venv/.base

.venv-oldest/.dev: pyproject.toml
	$(PYTHON) -m venv --clear .venv-oldest
	$(PYTHON) tests/support/oldest.py > .venv-oldest/pins.txt
	.venv-oldest/bin/python -m pip install --quiet --constraint .venv-oldest/pins.txt -e '.[dev,cluster,gis]'
	@touch $@
