#!/bin/sh
# Install gfortran or chromium if it is missing. Where that cannot be done unasked, print the command.
program=$1
has() { command -v "$1" >/dev/null; }
has "$program" && exit 0

# The package's name: the one given, if it is gfortran that is wanted.
package() { if [ "$program" = gfortran ]; then echo "$1"; else echo "$program"; fi; }
if has apt-get; then install="apt-get update -qq && apt-get install -y -qq $program"
elif has dnf; then install="dnf install -y $(package gcc-gfortran)"
elif has zypper; then install="zypper --non-interactive install $(package gcc-fortran)"
elif has pacman; then install="pacman -S --noconfirm $(package gcc-fortran)"
elif has apk; then install="apk add $(package 'gfortran musl-dev')"
elif has brew; then install="brew install $(package gcc)"
else
  echo "$program is missing. Install it, from conda-forge for example, then run make again." >&2
  exit 1
fi

case "$(id -u) $install" in
  "0 "* | *" brew "*) as_root="" ;;
  *) as_root="sudo" ;;
esac
if [ -z "$as_root" ] || sudo -n true 2>/dev/null; then
  echo "$program is missing, so installing it: $install"
  $as_root env DEBIAN_FRONTEND=noninteractive sh -c "$install" && has "$program" && exit 0
fi
echo "$program is missing, and could not be installed from here. Run this, then run make again:" >&2
echo "  $as_root sh -c '$install'" >&2
exit 1
