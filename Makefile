PYTHON ?= python3
VENV ?= .venv
BIN = $(VENV)/bin
PYTEST = $(BIN)/pytest -n auto --dist loadfile
TESTS ?= tests
# Few enough to compile under emulation. They are compared with draws that x86-64 recorded.
SOME_METHODS = tests/store/test_format.py tests/released -k '$(strip format_1 or users_functions \
	or 0-random_walk or 0-arma or 0-adf or 0-kpss or 0-johansen] or 0-local_whittle)'

.PHONY: run test lint test-slow test-rendered test-cluster test-bounds test-wheel
.PHONY: test-manual test-arm test-newest site benchmark

run: $(VENV)/.core
	$(BIN)/clio-mc reproduce

test: $(VENV)/.test
	$(PYTEST)

lint: $(VENV)/.test
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-manual: $(VENV)/.test
	$(BIN)/pytest -n auto -m manual tests/test_manual.py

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

test-arm: $(BIN)/python
	PYTHON=$(BIN)/python .ci/python bookworm arm64 $(SOME_METHODS)

test-newest: $(BIN)/python
	PYTHON=$(BIN)/python .ci/python sid amd64 $(TESTS)

site: $(VENV)/.site
	$(BIN)/mkdocs build

benchmark: $(VENV)/.benchmark
	$(BIN)/python -m experiments.benchmarks

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "clio-mc needs Python 3.11 or later: try make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)

$(VENV)/.core: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	@touch $@

$(VENV)/.test $(VENV)/.site $(VENV)/.benchmark: $(VENV)/.%: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e '.[$*]'
	@touch $@
