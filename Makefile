PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
# Each worker starts on its own half of the tests, so few kernels are compiled twice.
PYTEST := pytest -q -n 2 --dist worksteal
# A broken link or docstring is a warning, and every warning fails the build.
SPHINX := sphinx-build --quiet --fresh-env --fail-on-warning -c docs -d build/doctrees .

.PHONY: demo test test-long lint docs test-oldest

demo: $(VENV)/.installed
	$(BIN)/mdcodes reproduce

test: $(VENV)/.installed-dev
	$(MAKE) -j 2 lint docs
	$(BIN)/$(PYTEST) -m "not long"

test-long: $(VENV)/.installed-dev
	$(BIN)/$(PYTEST) -m long

lint: $(VENV)/.installed-dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

docs: $(VENV)/.installed-dev
	$(BIN)/$(SPHINX) site
	cp site/README.html site/index.html

# The tests again, with every lower bound of pyproject.toml taken as the exact version.
test-oldest:
	$(PYTHON) -m venv --clear .venv-oldest
	grep -o '"[^" ]*>=[0-9.]*"' pyproject.toml | sed 's/"//g; s/\[.*\]//; s/>=/==/; /^==/d' > .venv-oldest/bounds.txt
	.venv-oldest/bin/pip install --quiet -c .venv-oldest/bounds.txt \
		--editable ".[fewest,cluster,galois,formats,docs]" hatchling import-linter pytest pytest-xdist
	.venv-oldest/bin/lint-imports
	.venv-oldest/bin/$(SPHINX) .venv-oldest/site
	.venv-oldest/bin/$(PYTEST)

$(BIN)/python:
	$(PYTHON) -m venv $(VENV)

$(VENV)/.installed: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable .
	touch $@

$(VENV)/.installed-dev: pyproject.toml | $(BIN)/python
	$(BIN)/python -m pip install --quiet --editable ".[dev]"
	touch $@ $(VENV)/.installed
