PYTHON ?= python3
BIN := .venv/bin
PIP := $(BIN)/python -m pip install --quiet --disable-pip-version-check

DENO := DENO_NO_UPDATE_CHECK=1 ../../$(BIN)/deno
PYTEST := $(BIN)/pytest --numprocesses=2 --dist=loadgroup

.PHONY: run lint test quick verify bench load docs cards image numbers upgrade

run: .venv/product
	@$(BIN)/forewarn serve

lint: .venv/tools
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports --no-cache
	cd assets/modules && $(DENO) lint && $(DENO) fmt --check && $(DENO) check .

test: lint
	$(PYTEST)

quick: .venv/tools
	$(PYTEST) -m "not slow"

# These three print a report. With ARGS=--write they also update its page in docs/.
verify: .venv/tools
	$(if $(filter-out --write,$(ARGS)),,$(BIN)/python -m tests.verify.theories $(ARGS))
	$(if $(filter-out --write,$(ARGS)),,$(BIN)/python -m tests.verify.statements)
	$(BIN)/python -m tests.verify.claims $(ARGS)

load: .venv/tools
	$(BIN)/python -m benchmarks.load $(ARGS)

bench: .venv/tools
	-$(PYTHON) -m venv .venv/peers && .venv/peers/bin/pip install --quiet -r benchmarks/requirements.txt
	$(BIN)/python -m benchmarks.bench $(ARGS)

docs: .venv/tools
	$(BIN)/python -m docs.generator.reference

cards: .venv/product
	$(BIN)/python -m docs.generator.cards

image: .venv/tools
	$(BIN)/python -m tests.image

numbers: .venv/tools
	$(BIN)/python -m tests.known_numbers

upgrade: .venv/tools
	$(BIN)/python -m tests.upgrade $(ARGS)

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
