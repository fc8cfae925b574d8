PYTHON ?= python3
BIN := .venv/bin

.PHONY: demo test test-long lint stubs wheel floors

demo: .venv/.demo
	$(BIN)/cutsketch edge-connectivity -k 3 examples/backbone.log

test: .venv/.dev
	$(BIN)/pytest -q -n 2 -m "not long"

test-long: .venv/.dev
	$(BIN)/pytest -q -n 2 -m long

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict src

stubs: .venv/.dev
	$(BIN)/python tools/stubs.py > src/cutsketch/api/derived.pyi

wheel: .venv/.dev
	PYTHON=$(BIN)/python bash .ci/check-install

floors:
	PYTHON=$(PYTHON) bash .ci/check-floors

$(BIN)/python:
	$(PYTHON) -m venv .venv

.venv/.demo: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

.venv/.dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@
