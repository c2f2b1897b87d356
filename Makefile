PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST = $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
LONG_TESTS = tests/runner tests/api/test_jobs.py tests/test_docs.py tests/reproduce \
	tests/core/numerics/test_compiled.py tests/inference/test_vast_rivals.py \
	tests/study/test_every_combination.py tests/study/test_nested.py

.PHONY: quickstart test test-long lint benchmark

quickstart: $(VENV)/installed
	$(BIN)/gofdist run quickstart

test: $(VENV)/installed-test
	$(PYTEST) $(addprefix --ignore=,$(LONG_TESTS))

test-long: $(VENV)/installed-test
	$(PYTEST) $(LONG_TESTS)

lint: $(VENV)/installed-test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmark: $(VENV)/installed
	$(BIN)/python -m benchmarks

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/installed: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable .
	touch $@

$(VENV)/installed-test: pyproject.toml constraints.txt | $(BIN)/python
	$(INSTALL) --editable ".[test,lint]"
	touch $@ $(VENV)/installed
