#!/usr/bin/env bash
# Run the plugin's tests on QGIS 3.40, and check its names against PyQt6. The arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."
source tools/platforms/trixie.sh

install_in_trixie qgis python3-qgis xvfb xauth python3-venv python3-pyqt6 fonts-dejavu-core
copy_checkout qgis

in_trixie bash -ec '
  if ! cmp --silent pyproject.toml ~/venv/pyproject.toml; then
    echo "==> Installing georain"
    python3 -m venv ~/venv
    ~/venv/bin/pip install --quiet --editable ".[test]"
    cp pyproject.toml ~/venv
  fi
  python3 tools/platforms/qt6_names.py qgis_plugin/georain_qgis
  GEORAIN_REQUIRE_TOOLS=1 ~/venv/bin/python -m pytest "$@"' pytest "${@:-tests/plugin}"
