PYTHON ?= python3
BIN := .venv/bin
LOWEST := .venv/lowest

# Where this is set, every process that a test starts compiles pandas, scipy and streamlit anew.
unexport PYTHONDONTWRITEBYTECODE

# $(call install,ENVIRONMENT,PACKAGES). uv is much faster, but only pip reads pip's choice of package index.
install = $(BIN)/uv pip install --quiet --python $(1) $(2) \
	|| $(BIN)/python -m pip --python $(1) install --quiet --no-compile $(2)

.PHONY: run test test-lowest lint windows test-windows

run: .venv/has-app
	$(BIN)/brise

# Three test processes with a thread each keep two cores busy while one waits for its browser.
test: .venv/has-test
	OMP_NUM_THREADS=1 $(BIN)/pytest -n 3 --dist worksteal

# The main job and each format's reader, with every dependency at the lower bound that requirements.txt declares.
test-lowest: $(LOWEST)/pins.txt
	OMP_NUM_THREADS=1 $(LOWEST)/bin/python -m pytest -q -W ignore::DeprecationWarning tests/at_lowest_versions.py \
		$(addprefix tests/data/readers/test_,formats.py several_tables.py text_files.py workbooks.py)

windows: .venv/has-test
	$(BIN)/python -m windows.build

test-windows: windows
	$(BIN)/python -m windows.under_wine

lint: .venv/has-lint
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/lint-imports

$(LOWEST)/pins.txt: requirements.txt | $(BIN)/uv
	$(PYTHON) -m venv --clear --without-pip $(LOWEST)
	sed 's/>=/==/' requirements.txt > $@.new
	$(call install,$(LOWEST),$(addprefix --only-binary=,numpy scipy pyarrow) -r $@.new \
		pytest hypothesis openpyxl odfpy xlwt pypdf)
	mv $@.new $@

$(BIN)/python:
	$(PYTHON) -m venv .venv

$(BIN)/uv: | $(BIN)/python
	$(BIN)/python -m pip install --quiet uv

# pip compiles what it installs, so the dashboard's first start is as quick as any other.
.venv/has-app: pyproject.toml requirements.txt | $(BIN)/python
	$(BIN)/python -m pip install --quiet -e .
	touch $@

.venv/has-%: pyproject.toml requirements.txt | $(BIN)/uv
	$(call install,.venv,-e ".[$*]")
	touch $@
