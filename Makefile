# Each target installs what it needs into .venv first.
PYTHON ?= python3
BIN := .venv/bin

.PHONY: claims test proofs enclosures mutants lint bench docs pictures notebooks run-notebooks store-notebooks
.SILENT:

claims: .venv/.base
	$(BIN)/railswitch claims

test: .venv/.dev
	$(BIN)/pytest -n auto --maxprocesses 4

proofs: .venv/.base
	$(BIN)/python -m proofs

enclosures: .venv/.base
	$(BIN)/python -m proofs --lengthy enclosures

mutants: .venv/.base
	$(BIN)/python -m tests.mutants

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy tests/typed.py
	$(BIN)/lint-imports

bench: .venv/.bench
	$(BIN)/python -m benchmarks.run

docs: .venv/.docs
	$(BIN)/sphinx-build --fresh-env --fail-on-warning --quiet --conf-dir docs . build/manual
	echo "The manual is in build/manual/index.html"

pictures: .venv/.base
	$(BIN)/railswitch plot junction --overwrite -o docs/junction.png
	$(BIN)/railswitch plot realization 2,3,1,4 --overwrite -o docs/switch.png
	$(BIN)/railswitch plot best-efficiency --overwrite -o docs/efficiency.png
	$(BIN)/railswitch plot scatter --overwrite -o docs/scatter.png
	$(BIN)/railswitch plot slopes --overwrite -o docs/slopes.png

notebooks: .venv/.notebooks
	$(BIN)/jupyter notebook $(if $(filter 0,$(shell id -u)),--allow-root) notebooks

run-notebooks: .venv/.dev
	$(BIN)/python -m tests.notebooks notebooks/*.ipynb

store-notebooks: .venv/.dev
	$(BIN)/python -m tests.notebooks --store notebooks/*.ipynb

.venv/.base: pyproject.toml
	$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11) and "Python 3.11 or later is needed; name one with make PYTHON=...")'
	echo "Setting up .venv" >&2
	$(PYTHON) -m venv .venv
	$(BIN)/pip install --quiet --disable-pip-version-check --editable .
	touch $@

.venv/.bench .venv/.dev .venv/.docs .venv/.notebooks: .venv/.%: .venv/.base
	echo "Installing the extra '$*'" >&2
	$(BIN)/pip install --quiet --disable-pip-version-check --editable '.[$*]'
	touch $@
