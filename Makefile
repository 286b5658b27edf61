PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
EXTENSION := tdagzip/_native/_core.abi3.so

.PHONY: demo test lint build clean

demo: build
	$(BIN)/python scripts/demo.py

test: build .venv/dev-installed
	$(BIN)/python -m pytest

lint: .venv/dev-installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy --strict

# Byte code is written here because pip writes none for an editable install.
build: $(EXTENSION)
	@$(BIN)/python -m compileall -q tdagzip

clean:
	rm -rf .venv build dist *.egg-info $(EXTENSION)

.venv/installed: pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
	    echo "tdagzip needs Python 3.11 or later. Name one with: make PYTHON=python3.11" >&2; exit 1; }
	@$(PYTHON) -c 'import ensurepip, venv' 2>/dev/null || { \
	    echo "Python's venv module is missing. On Debian: apt-get install python3-venv" >&2; exit 1; }
	$(PYTHON) -m venv .venv
	$(PIP) 'setuptools>=77' --editable .
	@touch $@

.venv/dev-installed: .venv/installed
	$(PIP) --editable '.[dev]'
	@touch $@

# The old extension goes first, so that a failed build cannot leave stale code in use.
$(EXTENSION): $(wildcard tdagzip/_native/*.[ch]) setup.py .venv/installed
	@rm -rf $@ build/lib.*
	$(BIN)/python setup.py --quiet build_ext --inplace --force
	@test -f $@ || echo "The C extension was not built, so tdagzip will be very slow. It needs a C" \
	    "compiler and Python's headers. On Debian: apt-get install gcc libc6-dev python3-dev" >&2
