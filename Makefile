PYTHON ?= python3
PORT ?= 8000
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check
PYTEST := $(BIN)/pytest -n auto --maxprocesses 4 --dist worksteal
# uv is many times quicker, but only pip knows a package index that is set in pip.conf.
install = $(BIN)/uv pip install --quiet --python $(BIN)/python -c constraints.txt -e $(1) \
	|| $(PIP) -c constraints.txt -e $(1)

# The tests start many processes, and each would compile every module anew.
unexport PYTHONDONTWRITEBYTECODE

.PHONY: demo test drills lint install benchmarks fault-run lock

demo: install
	$(BIN)/mudline demo --port $(PORT)

test: .venv/.with-test
	$(PYTEST) -m "not drill"

drills: .venv/.with-test
	$(PYTEST) -m drill

lint: .venv/.with-test .venv/.with-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

benchmarks: .venv/.with-test .venv/.with-peers
	$(BIN)/python -m benchmarks

fault-run: .venv/.with-test
	$(BIN)/python -m benchmarks.fault_run

install: .venv/.installed

$(BIN)/python:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Mudline needs Python 3.11 or newer; name one with PYTHON=")'
	$(PYTHON) -m venv .venv

.venv/.installed: pyproject.toml constraints.txt | $(BIN)/python
	@echo "Installing Mudline into .venv; this takes a minute or two, once."
	$(PIP) uv
	$(call install,.)
	$(BIN)/mudline warm-up
	touch $@

.venv/.with-%: .venv/.installed
	$(call install,'.[$*]')
	touch $@

# Names and versions only, so that the pins work with any package index.
lock: .venv/.installed
	$(BIN)/uv pip compile --quiet --universal --python-version 3.11 --no-header --no-annotate \
		--extra test --extra lint --output-file constraints.txt pyproject.toml
