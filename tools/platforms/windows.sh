#!/usr/bin/env bash
# Run pytest on Windows Python under Wine. The arguments go to pytest.
set -euo pipefail
cd "$(dirname "$0")/../.."
source tools/platforms/trixie.sh

install_in_trixie wine wine64 python3-venv
copy_checkout windows

if [[ ! -e $root$home/conda/python.exe ]]; then
  command -v micromamba >/dev/null || {
    echo "Windows Python comes from conda-forge. Install micromamba, and run this again." >&2
    exit 2
  }
  echo "==> Downloading Windows Python"
  download=$(mktemp -d)
  micromamba create --yes --quiet --prefix "$download/conda" --platform win-64 \
    --channel conda-forge --override-channels python=3.12
  "${as_root[@]}" cp -r --dereference "$download/conda" "$root$home/"
  rm -rf "$download"
fi
in_trixie bash tools/platforms/in_wine.sh "$@"
