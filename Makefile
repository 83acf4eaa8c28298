# Each target first installs what it needs. book/reference/building.md has the same steps without make.
PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
PINS := $(if $(filter test check bench,$(MAKECMDGOALS)),requirements-dev.txt,requirements.txt)
PIP := -m pip install --quiet --disable-pip-version-check
RESOLVER := _build/resolver/bin
LOWEST := _build/lowest
COLAB := _build/colab
TESTS := tests --ignore tests/book --ignore tests/browser --ignore tests/tools --ignore tests/test_install.py

.PHONY: book test check lab fetch stored data bench handouts marks lock check-lock test-lowest test-colab clean

book: $(READY)
	$(BIN)/jupyter-book build . --all --warningiserror --keep-going

test: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m pytest -n 2 --dist worksteal $(ARGS)

check: $(READY)
	$(BIN)/ruff check
	$(BIN)/ruff format --check
	$(BIN)/mypy
	$(BIN)/lint-imports --no-logo

lab: $(READY)
	$(BIN)/python -m tools.lab
	$(BIN)/jupyter-lab --notebook-dir . notebooks/01-first-index.ipynb $(ARGS)

fetch: $(READY)
	$(BIN)/python -m tools.fetch

stored: $(READY)
	OPENBLAS_NUM_THREADS=1 $(BIN)/python -m tools.store $(ARGS)

data: $(READY)
	$(BIN)/python -m data.reconstruct $(ARGS)

bench: $(READY)
	$(BIN)/python -m tests.benchmarks $(ARGS)

handouts: $(READY)
	$(BIN)/python -m tools.handouts $(ARGS)

marks: $(READY)
	$(BIN)/python -m tools.marks $(ARGS)

lock: $(RESOLVER)/uv
	$(RESOLVER)/python -m tools.lock $(ARGS)

check-lock: $(RESOLVER)/uv
	$(RESOLVER)/python -m tools.lock --check

# The library's tests, at the lowest versions that pyproject.toml allows.
test-lowest: $(RESOLVER)/uv
	$< venv --quiet --clear --python $(RESOLVER)/python $(LOWEST)
	$< pip install --quiet --python $(LOWEST) --only-binary :all: --resolution lowest-direct -e ".[widgets,maps]"
	$< pip install --quiet --python $(LOWEST) --group test
	OPENBLAS_NUM_THREADS=1 $(LOWEST)/bin/python -m pytest -n 2 --dist worksteal $(TESTS) $(ARGS)

# The built site's download, run on the versions that Colab has.
test-colab: $(RESOLVER)/uv
	$< venv --quiet --clear --python $(RESOLVER)/python $(COLAB)
	$< pip install --quiet --python $(COLAB) --only-binary :all: -r tests/colab/versions.txt -e ".[widgets,maps]"
	OPENBLAS_NUM_THREADS=1 $(COLAB)/bin/python tests/colab/run.py $(ARGS)

# This leaves .venv, your work in notebooks/, and the handouts with their teacher's key.
clean:
	rm -rf _build/html _build/.doctrees _build/jupyter_execute _build/timings.json $(LOWEST) $(COLAB) dist
	rm -rf .mypy_cache .pytest_cache .ruff_cache

$(READY): .venv/$(PINS)
	@touch $@

# A copy of the pins marks them as installed.
.venv/requirements.txt .venv/requirements-dev.txt: .venv/%: % requirements.txt pyproject.toml | $(BIN)/pip
	$(BIN)/python $(PIP) -r $<
	@cp $< $@

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; (3, 11) <= sys.version_info < (3, 16) or sys.exit("The book needs Python 3.11 to 3.15. Install one and name it, as in: make book PYTHON=python3.13")'
	$(PYTHON) -m venv .venv

$(RESOLVER)/uv: pyproject.toml
	$(PYTHON) -m venv --clear $(dir $(RESOLVER))
	$(RESOLVER)/python $(PIP) "$$(grep -o 'uv==[0-9.]*' pyproject.toml)"
	@touch $@
