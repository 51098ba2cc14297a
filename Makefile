PYTHON ?= python3
BIN := .venv/bin
export PATH := $(CURDIR)/$(BIN):$(PATH)

.PHONY: demo docs pictures papers test-browser test-mutants test-least test test-full test-differential test-install test-arm wheel pure-wheel lint setup gfortran clean

demo: setup
	$(BIN)/awmp run T1-D1 -p cla --replicates 400

test: setup
	$(BIN)/pytest -n auto --maxprocesses 4

# Full-size reproductions. RANDOM_NUM=path adds those that need the IWC's own seeds.
test-full: setup
	$(BIN)/pytest -n auto -m full

test-browser: setup
	@sh scripts/ensure-installed.sh chromium
	$(BIN)/pytest -m "browser and not full" tests/report

docs: setup
	$(BIN)/sphinx-build --quiet --fail-on-warning --conf-dir docs --doctree-dir build/doctrees . build/site

pictures: setup
	@sh scripts/ensure-installed.sh chromium
	$(BIN)/python scripts/manual_pictures.py

# Every paper's tables and figures. Those that the manual shows are copied into it.
papers: setup
	$(BIN)/python scripts/make_papers.py build/papers

# Random decks against MANTST=path. Also MANTST_ZERO=path, DECKS=200 and DECK_SEED=1.
test-differential: setup
	@test -x "$(MANTST)" || { echo "Give the MANTST 14 executable as MANTST=path"; exit 2; }
	$(BIN)/pytest -m differential tests/legacy/test_differential.py

test-mutants: setup
	$(BIN)/python -m pip install --quiet cosmic-ray coverage
	$(BIN)/python scripts/mutation_score.py --skip 120 --sample 200

test-least: setup
	$(BIN)/python scripts/least_versions.py

wheel: setup
	$(BIN)/python -m pip install --quiet build auditwheel patchelf
	rm -rf dist/*.tar.gz dist/*-cp*.whl wheelhouse
	$(BIN)/python -m build --config-setting=setup-args=-Dfortran=enabled
	$(BIN)/auditwheel repair dist/*-cp*.whl

# One wheel for every system. Neither building nor installing it needs a compiler.
pure-wheel: | $(BIN)/python
	$(BIN)/python -m pip install --quiet build
	rm -f dist/*-none-any.whl
	$(BIN)/python -m build --config-setting=setup-args=-Dfortran=disabled

test-install: wheel pure-wheel
	PYTHON=$(PYTHON) sh scripts/test-install.sh

# The archive on 64-bit ARM, under QEMU. Also AUDIT="arguments of awmp audit" and ARM_SCRATCH=folder.
test-arm:
	PYTHON=$(PYTHON) sh scripts/test-arm.sh $(AUDIT)

lint: setup
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/python scripts/check_layers.py
	$(BIN)/fortitude check fortran

setup: .venv/.installed

gfortran:
	@sh scripts/ensure-installed.sh gfortran

$(BIN)/python:
	$(PYTHON) -m venv .venv

# The install is editable: it recompiles on import whenever the Fortran has changed.
.venv/.installed: pyproject.toml | gfortran $(BIN)/python
	$(BIN)/python -m pip install --quiet meson-python ninja "numpy>=2.0"
	$(BIN)/python -m pip install --quiet --no-build-isolation --config-settings=setup-args=-Dfortran=enabled --editable ".[dev]"
	$(BIN)/python -m compileall -q pyawmp
	touch $@

clean:
	rm -rf .venv build dist wheelhouse
