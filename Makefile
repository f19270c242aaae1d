PYTHON ?= python3
VENV ?= .venv
BIN := $(abspath $(VENV))/bin
PACKAGES := runtime ocean mesh cases model analysis cli
PYTEST := $(BIN)/pytest -n 2 --dist worksteal

.PHONY: demo test test-all lint types bench clean

demo: $(VENV)/.user
	$(BIN)/eady validate baroclinic -o out/demo --force

test: $(VENV)/.developer
	$(PYTEST)

# The quick tests and the slow ones. SELECT=slow leaves out the quick ones.
test-all: $(VENV)/.developer
	$(PYTEST) -m "$(SELECT)"

lint: $(VENV)/.developer
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy cannot follow setuptools' package-dir mapping, so it reads the packages through links.
types: $(VENV)/.developer
	mkdir -p build/types/eady
	for package in $(PACKAGES); do ln -sfn ../../../$$package build/types/eady/$$package; done
	cd build/types && $(BIN)/mypy --config-file ../../pyproject.toml -p eady

bench: $(VENV)/.user
	$(BIN)/python benchmarks/run.py

clean:
	rm -rf build out *.egg-info

$(VENV)/.user: pyproject.toml
	$(PYTHON) -m venv $(VENV)
	$(BIN)/pip install --quiet --editable .
	touch $@

$(VENV)/.developer: $(VENV)/.user
	$(BIN)/pip install --quiet --editable ".[dev]"
	touch $@
