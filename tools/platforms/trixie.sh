# Functions that run the checkout inside Debian 13 (trixie), which has Wine 10 and QGIS 3.40.
# The system is built in a folder, and is kept for the next run. Delete the folder to start afresh.

root=${GEORAIN_TRIXIE:-/var/tmp/georain-trixie}
home=/home/tester
as_root=()
((EUID == 0)) || as_root=(sudo)

# The mounts are private to the command, so nothing stays mounted in the folder.
in_trixie_as_root() {
  "${as_root[@]}" unshare --mount --pid --fork --kill-child bash -ec '
    mount -t proc proc "$0/proc"
    mount --rbind /dev "$0/dev"
    mount --rbind /sys "$0/sys"
    exec chroot "$0" env -i PATH=/usr/sbin:/usr/bin LANG=C.UTF-8 "$@"' "$root" "$@"
}

# Runs a command in the copy of the checkout. Root could write to read-only folders.
in_trixie() {
  in_trixie_as_root setpriv --pdeathsig keep --reuid tester --regid tester --init-groups \
    env --chdir "$home/$copy" HOME=$home USER=tester PIP_CERT=/etc/ssl/certs/host.crt \
    ${PIP_INDEX_URL:+PIP_INDEX_URL="$PIP_INDEX_URL"} "$@"
}

install_in_trixie() {
  if [[ ! -e $root/.complete ]]; then
    if ! command -v debootstrap >/dev/null; then
      "${as_root[@]}" apt-get update -qq
      "${as_root[@]}" apt-get install -y -qq debootstrap >/dev/null
    fi
    echo "==> Building Debian 13 in $root"
    "${as_root[@]}" debootstrap --variant=minbase trixie "$root" >/dev/null
    in_trixie_as_root useradd --create-home tester
    "${as_root[@]}" touch "$root/.complete"
  fi
  "${as_root[@]}" cp /etc/resolv.conf /etc/hosts "$root/etc/"
  "${as_root[@]}" install -D -m 644 /etc/ssl/certs/ca-certificates.crt "$root/etc/ssl/certs/host.crt"
  if ! in_trixie_as_root dpkg-query --status "$@" &>/dev/null; then
    echo "==> Installing $*"
    in_trixie_as_root apt-get update -qq
    in_trixie_as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq \
      --no-install-recommends -o Dpkg::Options::=--force-unsafe-io "$@" >/dev/null
  fi
}

# Copies the checkout to a folder of this name in the tester's home. Ignored files are left out.
copy_checkout() {
  copy=$1
  "${as_root[@]}" rm -rf "$root$home/$copy"
  "${as_root[@]}" mkdir "$root$home/$copy"
  git ls-files -z --cached --others --exclude-standard |
    tar --create --null --ignore-failed-read --files-from - |
    "${as_root[@]}" tar --extract --directory "$root$home/$copy"
  in_trixie_as_root chown -R tester: "$home/$copy"
}
