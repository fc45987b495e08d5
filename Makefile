PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test lint

run: .venv/has-app
	$(BIN)/brise

# Two test processes, each with one thread, so that they do not fight over cores.
test: .venv/has-test
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 2

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/has-app: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/has-%: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e ".[$*]"
	touch $@
