PYTHON ?= python3
NEWEST_PYTHON ?= python3.14
DEVICE ?= cpu
BENCHMARKS ?= ldpc nr trellis devices overheads start scale smoother receivers checkpoints subcarriers \
	training weighted mimo wifi
BIN := .venv/bin
INSTALLED := .venv/.installed
TOOLS := .venv/.tools

.PHONY: demo install test test-all test-generic test-lowest test-newest lint bench docs site

demo: $(INSTALLED)
	@$(BIN)/unfoldrx demo

install: $(INSTALLED)

test: $(TOOLS)
	$(BIN)/pytest -q -n auto --maxprocesses 4 --dist worksteal -m 'not slow'

test-all: $(TOOLS)
	$(BIN)/pytest -q -n auto --maxprocesses 4

test-generic: $(TOOLS)
	NUMBA_CPU_NAME=generic $(BIN)/pytest -q -n auto --maxprocesses 4 -k 'kernel or lanes or enumeration'

# These two leave out Sionna, which fixes its own versions, and the tests against it.
test-lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	$(PYTHON) .ci/lowest.py > .venv-lowest/constraints.txt
	.venv-lowest/bin/pip install -c .venv-lowest/constraints.txt '.[checks]'
	.venv-lowest/bin/python -m pytest -q -n auto --maxprocesses 4 -k 'not sionna'

test-newest:
	$(NEWEST_PYTHON) -m venv --clear .venv-newest
	.venv-newest/bin/pip install '.[checks]'
	.venv-newest/bin/python -m pytest -q -n auto --maxprocesses 4 -k 'not sionna'

docs: $(INSTALLED)
	$(BIN)/python docs/generate

site: $(TOOLS)
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build --strict --quiet
	@echo "Open site/index.html"

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: $(TOOLS)
	set -e; for name in $(BENCHMARKS); do DEVICE=$(DEVICE) $(BIN)/python benchmarks/$$name.py; done

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(INSTALLED): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e .
	touch $@

$(TOOLS): pyproject.toml constraints.txt | $(BIN)/python
	$(BIN)/python -m pip install -c constraints.txt -e '.[test]'
	touch $@ $(INSTALLED)
