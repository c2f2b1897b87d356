PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
INSTALL = $(BIN)/python -m pip install --quiet --constraint constraints.txt
PYTEST = $(BIN)/python -m pytest --numprocesses auto --maxprocesses 4 --dist loadfile
LONG_TESTS = tests/runner tests/api/test_jobs.py tests/test_docs.py tests/reproduce \
	tests/core/numerics/test_compiled.py tests/inference/test_vast_rivals.py \
	tests/inference/test_covariates.py tests/study/test_stresses.py \
	tests/study/test_every_combination.py tests/study/test_nested.py \
	tests/cli/test_published.py tests/plugins/test_notebooks.py \
	tests/analysis/test_calibration.py::test_power_is_that_of_the_full_bootstrap \
	tests/analysis/test_queries.py::test_standard_errors_match_the_scatter_between_seeds \
	tests/core/asymptotics/test_limits.py::test_five_digits_survive_a_finer_grid \
	tests/core/asymptotics/test_limits.py::test_simulation_at_large_n_confirms_the_limit \
	tests/inference/test_answers.py::test_the_stated_power_is_that_of_a_plain_loop \
	tests/inference/test_field.py::test_resamples_are_like_fresh_samples_of_the_design \
	tests/inference/test_shortcuts.py::test_groups_give_the_null_law_of_the_whole_bootstrap \
	tests/inference/test_stopping.py::test_any_number_of_cores_gives_one_answer \
	tests/store/test_extension.py::test_a_kill_at_any_write_of_a_creation_or_an_extension_is_survived

.PHONY: quickstart test test-long lint benchmark

quickstart: $(VENV)/installed
	$(BIN)/gofdist run quickstart

test: $(VENV)/installed-test
	$(PYTEST) $(addprefix --deselect=,$(LONG_TESTS))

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
