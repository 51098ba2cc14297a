#!/bin/sh
# Install gfortran if it is missing. Where that cannot be done unasked, print the command.
command -v gfortran >/dev/null && exit 0

has() { command -v "$1" >/dev/null; }
if has apt-get; then install="apt-get update -qq && apt-get install -y -qq gfortran"
elif has dnf; then install="dnf install -y gcc-gfortran"
elif has zypper; then install="zypper --non-interactive install gcc-fortran"
elif has pacman; then install="pacman -S --noconfirm gcc-fortran"
elif has apk; then install="apk add gfortran musl-dev"
elif has brew; then install="brew install gcc"
else
  echo "gfortran is missing. Install it (for example: conda install -c conda-forge gfortran), then run make again." >&2
  exit 1
fi

case "$(id -u) $install" in
  "0 "* | *" brew "*) as_root="" ;;
  *) as_root="sudo" ;;
esac
if [ -z "$as_root" ] || sudo -n true 2>/dev/null; then
  echo "gfortran is missing, so installing it: $install"
  $as_root env DEBIAN_FRONTEND=noninteractive sh -c "$install" && has gfortran && exit 0
fi
echo "gfortran is missing, and could not be installed from here. Run this, then run make again:" >&2
echo "  $as_root sh -c '$install'" >&2
exit 1
