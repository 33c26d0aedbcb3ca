PYTHON ?= python3
BIN := .venv/bin
INSTALLED := .venv/.installed
TOOLS := .venv/.tools

.PHONY: demo install test lint bench

demo: $(INSTALLED)
	$(BIN)/unfoldrx demo

install: $(INSTALLED)

test: $(TOOLS)
	$(BIN)/pytest -q -n auto --maxprocesses 4

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(TOOLS)
	$(BIN)/python benchmarks/ldpc.py
	$(BIN)/python benchmarks/trellis.py
	$(BIN)/python benchmarks/smoother.py
	$(BIN)/python benchmarks/receivers.py
	$(BIN)/python benchmarks/subcarriers.py
	$(BIN)/python benchmarks/memory.py

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e .
	touch $@

$(TOOLS): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e '.[test]'
	touch $@ $(INSTALLED)
