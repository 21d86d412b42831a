PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin
READY := $(VENV)/.ready

.PHONY: demo plugin screenshots test lint setup clean bench pictures

demo: $(READY)
	mkdir -p build
	$(BIN)/georain run examples/sao_paulo.gpkg -o build/sao_paulo_rain.gpkg --overwrite

plugin: $(READY)
	$(BIN)/python -m qgis_plugin.build dist/georain_qgis.zip

screenshots: plugin
	$(BIN)/python -m qgis_plugin.screenshots dist/georain_qgis.zip docs/images

test: $(READY)
	$(BIN)/python -m pytest

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy
	$(BIN)/mypy --config-file qgis_plugin/mypy.ini
	$(BIN)/lint-imports

setup: $(READY)

# Debian and Ubuntu ship Python without ensurepip; the system's pip can stand in for it.
$(READY): pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' || \
	  { echo "georain needs Python 3.10 or later: run make PYTHON=python3.12, say" >&2; exit 2; }
	@$(PYTHON) -m venv $(VENV) >/dev/null 2>&1 || \
	  { $(PYTHON) -m venv --without-pip $(VENV) && \
	    $(PYTHON) -m pip --python $(BIN)/python install --quiet pip; } || \
	  { echo "This Python has neither venv nor pip: install python3-venv" >&2; exit 2; }
	$(BIN)/python -m pip install --quiet --editable '.[dev]'
	touch $@

clean:
	rm -rf $(VENV) build dist

bench: $(READY)
	$(BIN)/python -m pip install --quiet --editable '.[bench]'
	$(BIN)/python -m benchmarks

pictures: $(READY)
	$(BIN)/python docs/images/make_pictures.py
