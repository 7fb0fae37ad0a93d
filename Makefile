# Every target sets up the virtual environment that it needs.
PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/$(if $(filter Windows_NT,$(OS)),Scripts,bin)
# The extras that the tests use. A test whose extra is missing is skipped, with the reason.
EXTRAS ?= dev,excel
# Passed on to compare, pytest or the benchmarks: make paper-small ARGS="--time-limit 60 --jobs 2"
ARGS ?=

comma := ,
INSTALLED := $(VENV)/.installed
TOOLS := $(VENV)/.installed-$(subst $(comma),-,$(EXTRAS))
GRIDS := quick paper-small paper-large baselines holdout ablation sweep whole-day move-cost \
	study study-small study-extensive study-table-4 study-ablation

.PHONY: run install test lint types format wheel bench bench-reference $(GRIDS)

run: $(INSTALLED)
	$(BIN)/zonecli generate --stations 20 --customers 400 --vehicles 150 --name copenhagen -o out/city.json
	$(BIN)/zonecli solve out/city.json --zones 4 --method bd -o out/plan.json --map out/zones.png
	$(BIN)/zonecli compare configs/quick.yaml

install: $(INSTALLED)

$(GRIDS): $(INSTALLED)
	$(BIN)/zonecli compare configs/$@.yaml $(ARGS)

test: $(TOOLS)
	$(BIN)/python -m pytest -n auto --maxprocesses 4 $(ARGS)

lint: $(TOOLS)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

types: $(TOOLS)
	$(BIN)/mypy

format: $(TOOLS)
	$(BIN)/ruff check --fix .
	$(BIN)/ruff format .
	$(BIN)/python -m tests.python_reference

# Runs the main job and the advice loop outside the checkout: from a wheel, or with ARGS=git from a git URL.
wheel: $(INSTALLED)
	$(BIN)/python -m tests.check_install $(or $(ARGS),wheel)

# Lists the benchmarks, or runs those in ARGS.
bench: $(INSTALLED)
	$(BIN)/python -m benchmarks $(ARGS)

bench-reference: $(INSTALLED)
	$(BIN)/python -m benchmarks $(or $(ARGS),reference)

$(INSTALLED): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(0 if sys.version_info >= (3, 11) else "zonecli needs Python 3.11 or later. Name one with make PYTHON=python3.11")'
	$(PYTHON) -m venv $(VENV)
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(TOOLS): $(INSTALLED)
	$(BIN)/python -m pip install --quiet --editable ".[$(EXTRAS)]"
	touch $@
