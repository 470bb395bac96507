PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
BUILT_FROM := setup.cfg setup.py $(wildcard sage_svdcomplex/linalg/arithmetic/kernels/*.[ch])

.PHONY: demo test test-slow lint bench check-install sanitize

demo: $(VENV)/has-m2
	$(BIN)/svdcomplex betti --k3 6 6

test: $(VENV)/has-dev
	$(BIN)/pytest -n 2 $(ARGS)

test-slow: $(VENV)/has-dev
	$(BIN)/pytest -n 2 -m slow $(ARGS)

lint: $(VENV)/has-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(VENV)/has-dev
	$(BIN)/python benchmarks/betti.py
	$(BIN)/python benchmarks/field.py
	$(BIN)/python benchmarks/frontier.py
	$(BIN)/python benchmarks/rings.py
	$(BIN)/python benchmarks/growth.py
	$(BIN)/python benchmarks/workflow.py
	$(BIN)/python benchmarks/in_macaulay2.py
	$(BIN)/python benchmarks/kernels.py
	$(BIN)/python benchmarks/estimates.py
	$(BIN)/python benchmarks/complexes.py
	$(BIN)/python benchmarks/rank_rule.py
	$(BIN)/python benchmarks/floating_point.py
	$(BIN)/python benchmarks/coordinates.py
	$(BIN)/python benchmarks/varieties.py
	$(BIN)/python benchmarks/hodge.py

check-install: $(VENV)/has-dev
	PYTHON=$(abspath $(BIN)/python) sh .ci/check-install

sanitize: $(VENV)/has-dev
	PYTHON=$(abspath $(BIN)/python) sh .ci/sanitize

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-m2: $(BUILT_FROM) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[m2]'
	touch $@

$(VENV)/has-dev: $(BUILT_FROM) | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[sage,plot,cluster,dev]'
	touch $@ $(VENV)/has-m2
