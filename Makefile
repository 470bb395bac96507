PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

.PHONY: demo test test-slow lint bench check-install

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
	$(BIN)/python benchmarks/genus21.py
	$(BIN)/python benchmarks/complexes.py
	$(BIN)/python benchmarks/rank_rule.py
	$(BIN)/python benchmarks/floating_point.py

check-install: $(VENV)/has-dev
	PYTHON=$(abspath $(BIN)/python) sh .ci/check-install

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/has-m2: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[m2]'
	touch $@

$(VENV)/has-dev: setup.cfg | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable '.[sage,plot,cluster,dev]'
	touch $@ $(VENV)/has-m2
