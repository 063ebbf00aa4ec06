PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

DENO := DENO_NO_UPDATE_CHECK=1 ../../$(BIN)/deno
PYTEST := $(BIN)/pytest --numprocesses=2 --dist=loadgroup

.PHONY: run lint test quick verify bench load docs cards image

run: .venv/product .venv/kernels
	@$(BIN)/forewarn serve

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	cd assets/modules && $(DENO) lint && $(DENO) fmt --check && $(DENO) check .

test: lint .venv/kernels
	$(PYTEST)

quick: .venv/tools .venv/kernels
	$(PYTEST) -m "not slow"

# These three print a report. With ARGS=--write they also update its page in docs/.
verify: .venv/tools .venv/kernels
	$(if $(filter-out --write,$(ARGS)),,$(BIN)/python -m tests.verify.theories $(ARGS))
	$(BIN)/python -m tests.verify.claims $(ARGS)

load: .venv/tools .venv/kernels
	$(BIN)/python -m benchmarks.load $(ARGS)

bench: .venv/tools .venv/kernels
	-$(PYTHON) -m venv .venv/peers && .venv/peers/bin/pip install --quiet -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks.bench $(ARGS)

docs: .venv/tools
	$(BIN)/python -m docs.generator.reference

cards: .venv/product .venv/kernels
	$(BIN)/python -m docs.generator.cards

image: .venv/tools
	$(BIN)/python -m tests.image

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
.venv/kernels: .venv/product $(shell grep -rlE 'numba|NamedTuple|lanes|^RATES' sim --include='*.py')
	@find sim -name '*.nb[ci]' -delete
	@touch $@
