# Each target does its own set-up, in .venv. It needs Python 3.11 or later.
#
#   make run      the main job; ARGS="..." adds keys
#   make test     the tests; ARGS="..." goes to pytest
#   make lint     ruff and mypy
#   make docs     the manual as a site, in build/site
#   make examples run the manual's examples, and write their outputs into it; ARGS="..." names pages
#   make format   let ruff rewrite the code
#   make warmup   compile every kernel
#   make clean    remove .venv and the caches, but no results
#
# PYTHON=... chooses the interpreter. CONSTRAINTS= takes the newest dependencies instead of the pinned ones.

RECENT := import sys; sys.exit(sys.version_info < (3, 11))
PYTHON ?= $(shell for name in python3 python3.13 python3.12 python3.11 python; do \
	$$name -c '$(RECENT)' 2>/dev/null && echo $$name && break; done)
VENV ?= .venv
CONSTRAINTS ?= constraints.txt
JOBS ?= 2

BIN := $(VENV)/bin
INSTALL := $(BIN)/python -m pip install --quiet --disable-pip-version-check $(addprefix -c ,$(CONSTRAINTS))

.PHONY: run test lint docs examples format warmup clean

run: $(VENV)/.installed
	$(BIN)/python -m pads_lab +algo=sa $(ARGS)

# Warming up first spares each test process from compiling the same kernels.
test: $(VENV)/.installed-dev warmup
	$(BIN)/python -m pytest -n $(JOBS) --dist worksteal $(ARGS)

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

docs: $(VENV)/.installed-dev
	NO_MKDOCS_2_WARNING=1 $(BIN)/mkdocs build

examples: $(VENV)/.installed-dev warmup
	$(BIN)/python -m tests.docs.rewrite $(ARGS)

format: $(VENV)/.installed-dev
	$(BIN)/ruff check --fix-only .
	$(BIN)/ruff format .

warmup: $(VENV)/.installed
	$(BIN)/python -m pads_lab warmup

clean:
	rm -rf $(VENV) build dist *.egg-info .mypy_cache .pytest_cache .ruff_cache
	find . -name __pycache__ -type d -prune -exec rm -rf {} +

$(BIN)/pip:
	@$(or $(PYTHON),false) -c '$(RECENT)' || \
		{ echo "Python 3.11 or later was not found: name one with PYTHON=..." >&2; exit 1; }
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml $(CONSTRAINTS) | $(BIN)/pip
	$(INSTALL) -e .
	@touch $@

$(VENV)/.installed-dev: $(VENV)/.installed
	$(INSTALL) -e '.[dev]'
	@touch $@
