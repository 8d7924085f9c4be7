PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/pytest -n auto --dist loadfile

.PHONY: run test lint test-slow test-rendered test-cluster test-bounds test-wheel benchmark

run: $(VENV)/.core
	$(BIN)/clio-mc reproduce

test: $(VENV)/.test
	$(PYTEST)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-slow: $(VENV)/.test
	$(PYTEST) -m slow

test-rendered: $(VENV)/.test
	$(BIN)/pytest -m rendered tests/report

test-cluster: $(VENV)/.test
	.ci/slurm $(BIN)/pytest -m cluster

test-bounds: $(VENV)/.test
	CLIO_MC_BOUNDSCHECK=1 $(PYTEST) tests/kernels tests/methods tests/processes

test-wheel: $(BIN)/python
	PYTHON=$(BIN)/python .ci/wheel

benchmark: $(VENV)/.benchmark
	$(BIN)/python -m experiments.benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "clio-mc needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.test $(VENV)/.benchmark: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[$*]'
	@touch $@
