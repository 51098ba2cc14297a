#!/bin/sh
# Install pyawmp each way in a fresh environment, and follow the manual from an empty
# folder. Run it from the checkout, after `make wheel pure-wheel`.
#
# Usage: test-install.sh [wheel] [pure-wheel] [git] [sdist] [no-fortran]
# The default is all five. Each holds the last commit, so commit first.
set -eu
root=$(pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH PYAWMP_INSTRUCTION_SET

fail() {
  echo "test-install: $*" >&2
  exit 1
}

# The back end that pyawmp should have, and what to give pip.
install() {
  case $2 in
    git+*) ;;
    *) [ $# -eq 2 ] && [ -f "$2" ] ||
      fail "$way: there must be one file like $2; run make wheel pure-wheel" ;;
  esac
  "${PYTHON:-python3}" -m venv "$scratch/$way"
  mkdir "$scratch/$way-work"
  cd "$scratch/$way-work"
  bin=$scratch/$way/bin
  "$bin/python" -m pip install --quiet --no-cache-dir "$2"
  "$bin/awmp" info | grep -q "backend: *$1" || fail "$way: the back end is not $1"
}

audit() {
  "$bin/awmp" audit "$@" >"$scratch/audit.txt" || {
    cat "$scratch/audit.txt"
    fail "$way: the audit failed"
  }
}

# The `dev` extra is left out, since it would hide a library that users lack.
follow_manual() {
  "$bin/python" -m pip install --quiet pytest hypothesis ipykernel nbclient
  PATH=$bin:$PATH "$bin/pytest" -q -p no:cacheprovider "$root/tests/test_manual.py" ||
    fail "$way: the manual's examples failed"
}

check() {
  case $way in
    wheel) install fortran "$root"/wheelhouse/*.whl ;;
    pure-wheel) install python "$root"/dist/*-none-any.whl ;;
    git) install fortran "git+file://$root" ;;
    sdist) install fortran "$root"/dist/*.tar.gz ;;
    no-fortran)
      export CC=no-such-compiler FC=no-such-compiler
      install python "git+file://$root"
      ;;
    *) fail "$way: choose from wheel, pure-wheel, git, sdist and no-fortran" ;;
  esac
  case $way in
    # These two install what git and pure-wheel do.
    sdist | no-fortran) "$bin/awmp" run T1-D1 -p cla --replicates 2 >/dev/null ;;
    pure-wheel)
      follow_manual
      # The whole archive takes minutes without Fortran.
      audit --replicates 1 "$bin"/../lib/*/site-packages/pyawmp/regression/mantst/T1-*
      ;;
    *)
      follow_manual
      audit
      ;;
  esac
}

[ $# -gt 0 ] || set -- wheel pure-wheel git sdist no-fortran
for way; do
  (check)
  rm -rf "${scratch:?}/$way"
  echo "$way: passed"
done
