PYTHON ?= python3
BIN := .venv/bin

.PHONY: run test validate lint bench clean

run: .venv/.core
	$(BIN)/crossslot run netlists/crossed-slot-pair.yaml

# The test processes fill the cores, so each gets one BLAS thread.
test: .venv/.dev
	OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1 $(BIN)/pytest -n auto --maxprocesses 4 --dist loadfile

validate: .venv/.core
	$(BIN)/crossslot validate

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m validation.bench

clean:
	rm -rf .venv dist .pytest_cache .mypy_cache .ruff_cache .hypothesis

.venv/.dev: EXTRAS = [dev]
.venv/.bench: EXTRAS = [fem,rf]
.venv/.core .venv/.dev .venv/.bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS)"
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv
