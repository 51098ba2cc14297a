#!/bin/sh
# Install the source archive, the wheel and the git URL outside the checkout, and run each.
set -eu
root=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"

# A name, what to install, the back end that it should have, and the replicates to run.
check() {
  "${PYTHON:-python3}" -m venv "$1"
  "$1/bin/python" -m pip install --quiet --no-cache-dir "$2"
  "$1/bin/awmp" info | grep "backend: *$3"
  "$1/bin/awmp" run T1-D1 -p cla --replicates "$4" >/dev/null
  "$1/bin/awmp" audit >/dev/null
  echo "$1: installed, ran and audited"
}

check sdist "$root"/dist/*.tar.gz fortran 400
check wheel "$root"/wheelhouse/*.whl fortran 400
check git "git+file://$root" fortran 400
FC=no-such-compiler check no-fortran "$root"/dist/*.tar.gz python 4
