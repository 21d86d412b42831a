#!/usr/bin/env bash
# The part of windows.sh that runs inside Debian 13.
set -euo pipefail

export WINEDEBUG=-all WINEPREFIX=$HOME/wine
# Wine's own C library lacks the complex functions that NumPy calls, so Microsoft's is used.
# Without the mount manager, which Python asks about every file, imports take a third of the time.
export WINEDLLOVERRIDES='ucrtbase=n,b;mscoree,mshtml,winemenubuilder.exe,mountmgr.sys='
# Wine lacks the call by which pip checks a certificate against those of Windows.
export PIP_USE_DEPRECATED=legacy-certs XDG_RUNTIME_DIR=/tmp
drive=$WINEPREFIX/drive_c
base=$drive/OSGeo4W/apps/Python312

if [[ ! -e $drive/.complete ]]; then
  echo "==> Laying out Python as OSGeo4W does"
  rm -rf "$WINEPREFIX"
  wine wineboot --init 2>/dev/null
  # The registry is saved only when Wine's server ends by itself.
  wineserver --wait
  mkdir -p "$base" "$drive/OSGeo4W/bin" "$drive/share" "$WINEPREFIX/dosdevices/unc/server"
  cp -r ~/conda/{DLLs,Lib,python.exe,pythonw.exe,python*.dll,vcruntime*.dll,zlib.dll} "$base"
  cp ~/conda/Library/bin/{ffi*,libbz2,libcrypto*,libexpat,liblzma,libssl*}.dll "$base/DLLs"
  cp ~/conda/Library/bin/sqlite3.dll "$drive/OSGeo4W/bin"
  cp --remove-destination ~/conda/{ucrtbase,msvcp140*,vcomp140}.dll "$drive/windows/system32"
  echo 'import os; os.add_dll_directory(r"C:\OSGeo4W\bin")' >"$base/Lib/site-packages/sitecustomize.py"
  ln -sfn "$drive/share" "$WINEPREFIX/dosdevices/unc/server/share"
  touch "$drive/.complete"
fi

if ! cmp --silent pyproject.toml "$drive/pyproject.toml"; then
  echo "==> Installing the packages for Windows"
  wine "$base/python.exe" -m venv --clear --system-site-packages 'C:\tests' </dev/null | cat
  wine "$drive/tests/Scripts/python.exe" -m pip install --quiet --no-compile --editable '.[test]' </dev/null | cat
  cp pyproject.toml "$drive"
fi
# Dask waits for two equal readings of the clock, which on Windows ticks 64 times a second.
echo 'import time; time.time = lambda exact=time.time: int(exact() * 64) / 64' \
  >"$drive/tests/Lib/site-packages/coarse_clock.pth"

# Windows Python needs pipes, and not files or a terminal, for its standard streams.
: | GEORAIN_TEST_SHARE='\\server\share' wine "$drive/tests/Scripts/python.exe" -m pytest "$@" 2>&1 | cat
