#!/bin/sh
# Build pyawmp for 64-bit ARM Linux, and run `awmp audit` on it under QEMU. Run it from
# the checkout, on Debian. It tests the working tree, committed or not.
#
# Usage: test-arm.sh [arguments of awmp audit]
#
#   ARM_SCRATCH  A folder to work in and keep. A later run there fetches nothing, and
#                compiles only what has changed. The default is a temporary one.
#   JOBS         How many files to compile at once. The default is one for each core.
#
# The machine gains QEMU and the cross compilers, if it lacks them. Everything for ARM
# stays in the scratch folder: dpkg gets no new architecture, and the kernel no handler.
set -eu
root=$(pwd)
unset PYTHONHOME PYTHONPATH PYAWMP_INSTRUCTION_SET

fail() {
  echo "test-arm: $*" >&2
  exit 1
}

has() { command -v "$1" >/dev/null; }

install_emulator_and_compilers() {
  has qemu-aarch64 && has aarch64-linux-gnu-gcc && has aarch64-linux-gnu-gfortran && return
  # qemu-user recommends the package that registers handlers, so that is left out.
  install="apt-get update -qq && apt-get install -y -qq --no-install-recommends --no-remove"
  install="$install qemu-user gcc-aarch64-linux-gnu gfortran-aarch64-linux-gnu"
  [ "$(id -u)" = 0 ] || fail "run this, then try again: sudo sh -c '$install'"
  DEBIAN_FRONTEND=noninteractive sh -c "$install"
}

# Meson, Ninja and pip run natively.
install_build_tools() {
  "${PYTHON:-python3}" -m venv "$tools"
  "$tools/bin/python" -m pip install --quiet meson ninja
}

# apt with the machine's sources, but a state of its own in which nothing is installed.
# The machine's hooks are cleared, since they would act on the machine's own state.
arm_apt() {
  cat >"$scratch/apt/config" <<END
APT::Architecture "arm64";
#clear APT::Architectures;
APT::Architectures { "arm64"; };
Dir::State "$scratch/apt";
Dir::State::status "$scratch/apt/status";
Dir::Cache "$scratch/apt";
Acquire::Languages "none";
#clear APT::Update;
#clear DPkg;
END
  apt-get -qq --config-file "$scratch/apt/config" "$@"
}

unpack_debians_python() {
  rm -rf "$scratch/apt" "$sysroot"
  mkdir -p "$scratch/apt/lists/partial" "$scratch/apt/archives/partial" "$sysroot/usr/lib"
  touch "$scratch/apt/status"
  arm_apt update
  arm_apt install --yes --download-only --no-install-recommends \
    python3 libpython3-dev libgfortran5 libstdc++6
  # Some releases put the loader in /lib and some in /usr/lib.
  ln -s usr/lib "$sysroot/lib"
  for package in "$scratch"/apt/archives/*.deb; do
    dpkg-deb --fsys-tarfile "$package" | tar -x --keep-directory-symlink -C "$sysroot"
  done
  rm -rf "$scratch/apt"
}

# A virtual environment whose `python` is a script that starts the emulator. With -0 that
# script is sys.executable too, so Python can start another. Like Apple's processors,
# the Neoverse N1 has 128-bit NEON vectors and no SVE.
make_environment() {
  mkdir -p "$venv/bin"
  echo "home = $sysroot/usr/bin" >"$venv/pyvenv.cfg"
  echo "include-system-site-packages = false" >>"$venv/pyvenv.cfg"
  cat >"$python" <<END
#!/bin/sh
exec qemu-aarch64 -cpu neoverse-n1 -L "$sysroot" -0 "$python" "$sysroot/usr/bin/python3" "\$@"
END
  chmod +x "$python"
}

install_arm_wheels() {
  "$tools/bin/python" -c 'import sys, tomllib
print(*tomllib.load(sys.stdin.buffer)["project"]["dependencies"], sep="\n")' \
    <pyproject.toml >"$scratch/requirements.txt"
  rm -rf "$site"
  "$tools/bin/python" -m pip install --quiet --target "$site" --only-binary=:all: \
    --platform manylinux_2_28_aarch64 --platform manylinux2014_aarch64 \
    --python-version "$version" --requirement "$scratch/requirements.txt"
}

# The project's own meson.build gives the flags. Only f2py runs under emulation.
configure() {
  cat >"$scratch/cross.ini" <<END
[host_machine]
system = 'linux'
cpu_family = 'aarch64'
cpu = 'aarch64'
endian = 'little'

[binaries]
c = 'aarch64-linux-gnu-gcc'
fortran = 'aarch64-linux-gnu-gfortran'
ar = 'aarch64-linux-gnu-ar'
strip = 'aarch64-linux-gnu-strip'
python = '$python'

[built-in options]
# Debian keeps pyconfig.h apart from Python's other headers.
c_args = ['-idirafter', '$sysroot/usr/include']
END
  rm -rf "$build"
  meson setup "$build" --cross-file "$scratch/cross.ini" -Dfortran=enabled \
    --prefix "$venv" -Dpython.platlibdir="$site" -Dpython.purelibdir="$site"
}

# Do a step, unless it was done in this folder with the same key, and nothing before it
# has been done again since.
is_stale=false
once() {
  stamp=$scratch/done/$1
  if $is_stale || [ ! -f "$stamp" ] || [ "$(cat "$stamp")" != "${2:-}" ]; then
    echo "test-arm: $1" | tr _ ' ' >&2
    rm -f "$stamp"
    is_stale=true
    "$1" >&2
    echo "${2:-}" >"$stamp"
  fi
}

[ -f fortran/meson.build ] || fail "run this from the top of the checkout"
has apt-get || fail "this needs Debian's apt"

if [ -n "${ARM_SCRATCH:-}" ]; then
  mkdir -p "$ARM_SCRATCH"
  scratch=$(cd "$ARM_SCRATCH" && pwd)
  [ -d "$scratch/done" ] || [ -z "$(ls -A "$scratch")" ] ||
    fail "ARM_SCRATCH must be new, empty, or left by this script"
else
  scratch=$(mktemp -d)
  trap 'rm -rf "$scratch"' EXIT
  trap 'exit 130' HUP INT TERM
fi
mkdir -p "$scratch/done"
tools=$scratch/tools sysroot=$scratch/sysroot venv=$scratch/venv build=$scratch/build
python=$venv/bin/python
PATH=$tools/bin:$PATH

install_emulator_and_compilers >&2
once install_build_tools
once unpack_debians_python
make_environment
version=$("$python" -c 'import sysconfig; print(sysconfig.get_python_version())')
site=$venv/lib/python$version/site-packages
once install_arm_wheels "$(sed -n '/^dependencies = /,/^]/p' pyproject.toml | cksum)"
once configure "$root"

meson compile -C "$build" --jobs "${JOBS:-$(nproc)}" >&2
rm -rf "$site/pyawmp" # so that a file gone from the checkout goes from here too
meson install -C "$build" --no-rebuild --quiet >&2

# -P keeps the checkout's own pyawmp, which has no ARM core, off the path.
"$python" -P -m pyawmp audit --backend fortran "$@"
