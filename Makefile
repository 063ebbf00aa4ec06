PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

.PHONY: run test quick verify bench load docs image

run: .venv/product .venv/kernels
	@$(BIN)/forewarn serve

test: .venv/tools .venv/kernels
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/pytest

quick: .venv/tools .venv/kernels
	$(BIN)/pytest -m "not slow"

# These three print a report. With ARGS=--write they also update its page in docs/.
verify load: .venv/tools .venv/kernels
	$(BIN)/python -m benchmarks.$@ $(ARGS)

bench: .venv/tools .venv/kernels
	-$(PYTHON) -m venv .venv/peers && .venv/peers/bin/pip install --quiet -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks.bench $(ARGS)

docs: .venv/tools
	$(BIN)/python -m benchmarks.reference

image: .venv/tools
	$(BIN)/python -m benchmarks.image

.venv/product: requirements.txt pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Forewarn needs Python 3.11 or newer.")'
	@echo "Installing into .venv, which takes a minute or two the first time..."
	@$(PYTHON) -m venv .venv
	@$(PIP) -r requirements.txt
	@$(PIP) --no-deps --editable .
	@touch $@

.venv/tools: .venv/product tests/requirements.txt
	@$(PIP) -r tests/requirements.txt
	@touch $@

# numba notices a change to a kernel's own file, but not to what the kernel takes from another.
.venv/kernels: .venv/product $(shell grep -rlE 'njit|NamedTuple' sim --include='*.py')
	@find sim -name '*.nb[ci]' -delete
	@touch $@
