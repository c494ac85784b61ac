# The one of .python-version, which all dependencies have builds for.
PYTHON ?= $(shell command -v python$$(cat .python-version) || echo python3)
BIN := .venv/bin
# tests/conftest.py chooses the number of workers and their order. Each keeps to one core.
PYTEST := OMP_NUM_THREADS=1 $(BIN)/pytest --numprocesses=auto --dist=loadgroup --no-loadscope-reorder
OLDEST_PYTHON := $(shell sed -n 's/^requires-python = ">=\(.*\)"/\1/p' pyproject.toml)

# $(call require_python,PROGRAM,REMEDY), in words that even Python 2 understands.
require_python = $(1) -c 'import sys; found = sys.version.split()[0]; \
	sys.version_info >= tuple(map(int, "$(OLDEST_PYTHON)".split("."))) or sys.exit( \
	"colorsum needs Python $(OLDEST_PYTHON) or later, and $(1) is " + found + ". $(2)")'

# What breaks first in each package.
CENTRAL_TESTS := \
	tests/test_packaging.py \
	tests/precompute/symmetric/test_irreps.py \
	tests/precompute/su3/test_explicit.py \
	tests/tables/test_files.py \
	tests/evaluate/test_phases.py \
	tests/evaluate/test_formulas.py \
	tests/evaluate/test_bosons.py \
	tests/evaluate/contraction/test_color_sums.py \
	tests/interface/test_jets.py \
	tests/interface/cli/test_tables.py::test_compare_prints_five_values_that_agree \
	tests/interface/data/bases/test_texts.py \
	tests/interface/events/jobs/test_eval.py \
	tests/interface/export/test_heavy_bosons.py::test_the_example_runs_with_a_lone_boson \
	tests/interface/views/test_views.py

.PHONY: run test-quick test test-long lint benchmark notebooks shipped-tables clean

run: .venv/core.installed build/typing/colorsum
	$(BIN)/colorsum compare --gluons 8

test-quick: lint
	$(PYTEST) --quiet $(CENTRAL_TESTS)

test: lint
	$(PYTEST)

test-long: .venv/test-long.installed
	$(PYTEST) -m long

lint: .venv/test.installed build/typing/colorsum
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	MYPYPATH=build/typing $(BIN)/mypy -p colorsum

benchmark: .venv/test-long.installed
	$(BIN)/python benchmarks/run.py $(PARTS)

notebooks: .venv/notebooks.installed
	$(BIN)/jupyter lab notebooks

shipped-tables: .venv/core.installed
	$(BIN)/python -m colorsum.precompute.shipped tables/shipped/tables.h5

clean:
	rm -rf .venv build dist *.egg-info

$(BIN)/python:
	@$(call require_python,$(PYTHON),Name another one: make PYTHON=python$(OLDEST_PYTHON) $(MAKECMDGOALS))
	$(PYTHON) -m venv .venv || { rm -f $@; exit 1; }

.venv/%.installed: pyproject.toml | $(BIN)/python
	@$(call require_python,$(BIN)/python,Start again with: make clean)
	$(BIN)/python -m pip install --quiet --editable ".$(if $(filter core,$*),,[$*])"
	touch $@

# mypy and editors do not follow the package-dir mapping, so lay the package out as it installs.
.PHONY: build/typing/colorsum
build/typing/colorsum:
	@rm -rf $@ && mkdir -p $@
	@cd $@ && ln -s ../../../interface/* ../../../evaluate ../../../precompute ../../../tables .
