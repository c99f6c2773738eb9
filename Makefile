PYTHON ?= python3
BIN := .venv/bin
# The test processes fill the cores, so each gets one BLAS thread.
ONE_THREAD := OMP_NUM_THREADS=1 OPENBLAS_NUM_THREADS=1
PYTEST := pytest -n auto --maxprocesses 4 --dist loadfile

.PHONY: run test lowest validate lint bench clean

run: .venv/.core
	$(BIN)/crossslot run netlists/crossed-slot-pair.yaml

test: .venv/.dev
	$(ONE_THREAD) $(BIN)/$(PYTEST)

# The tests again, with the lowest version of each library that pyproject.toml allows a user.
lowest:
	$(PYTHON) -m venv --clear .venv-lowest
	sed -n '/^dependencies/,/^fem/p' pyproject.toml | grep -v '^fem' \
		| grep -oE '[a-z0-9-]+>=[0-9.]+' | sed 's/>=/==/' > .venv-lowest/lowest.txt
	.venv-lowest/bin/pip install --quiet --constraint .venv-lowest/lowest.txt --editable ".[dev]"
	$(ONE_THREAD) .venv-lowest/bin/$(PYTEST)

validate: .venv/.core
	$(BIN)/crossslot validate

lint: .venv/.dev
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

bench: .venv/.bench
	$(BIN)/python -m validation.bench

clean:
	rm -rf .venv .venv-lowest dist .pytest_cache .mypy_cache .ruff_cache .hypothesis

.venv/.dev: EXTRAS = [dev]
.venv/.bench: EXTRAS = [fem,rf]
.venv/.core .venv/.dev .venv/.bench: pyproject.toml | $(BIN)/pip
	$(BIN)/pip install --quiet --disable-pip-version-check --editable ".$(EXTRAS)"
	touch $@

$(BIN)/pip:
	$(PYTHON) -m venv .venv
