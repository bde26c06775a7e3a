#!/usr/bin/env bash
# Prints a folder that holds the cargo, rustc and wasm-opt of contracts/artifacts/toolchain.txt. Any other version
# gives other bytes. It takes those on PATH if they are the right ones, and otherwise installs them from conda-forge,
# which keeps every version that it has published. A Linux distribution's packages are replaced by its updates.
#
# The VM refuses instructions that the prebuilt standard library uses, so the library's source is needed too.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

readonly pinned=$root/contracts/artifacts/toolchain.txt
rust=$(awk '$1 == "compiler" { print $3 }' "$pinned")
binaryen=$(awk '$1 == "optimiser" { print $4 }' "$pinned")
readonly own=$tools/rust-$rust-binaryen-$binaryen

# describe DIR prints what the tools in DIR say of themselves, in the form of toolchain.txt.
describe() {
  local about host sysroot
  about=$("$1/rustc" -vV) && sysroot=$("$1/rustc" --print sysroot) || return
  host=$(sed -n 's/^host: //p' <<<"$about")
  [[ -d $sysroot/lib/rustlib/src/rust/library/std ]] || echo "the source of the standard library is missing"
  echo "compiler   $(head -n1 <<<"$about"), LLVM $(sed -n 's/^LLVM version: //p' <<<"$about")"
  echo "builder    $("$1/cargo" --version)"
  echo "linker     $("$sysroot/lib/rustlib/$host/bin/rust-lld" -flavor wasm --version | cut -d' ' -f1,2)"
  echo "optimiser  $("$1/wasm-opt" --version | cut -d' ' -f1-3)"
  echo "host       $host"
}

differences() {
  diff <(grep -v ^host "$pinned") <(describe "$1" 2>/dev/null | grep -v ^host)
}

# use DIR ends the script with DIR, if its tools are the pinned ones.
use() {
  differences "$1" >/dev/null || return 0
  if [[ $(describe "$1" | grep ^host) != "$(grep ^host "$pinned")" ]]; then
    echo "The committed wasm is built on $(awk '$1 == "host" { print $2 }' "$pinned"). This machine may give other bytes." >&2
  fi
  echo "$1"
  exit 0
}

use "$own/bin"

mkdir -p "$own-path"
if sysroot=$(rustc --print sysroot 2>/dev/null) && optimiser=$(command -v wasm-opt); then
  ln -sf "$sysroot/bin/rustc" "$sysroot/bin/cargo" "$optimiser" "$own-path/"
  use "$own-path"
fi

installer=$(command -v micromamba || command -v mamba || command -v conda) ||
  fail "building the wasm needs exactly these tools:
$(grep -v ^host "$pinned")
Install micromamba, mamba or conda, and this script fetches them into $own. Or put them on PATH: rustup has
Rust $rust and its component rust-src, and the Binaryen project publishes version $binaryen."

echo "Installing Rust $rust and Binaryen $binaryen from conda-forge into $own" >&2
packages=("rust=$rust" "rust-src=$rust" "binaryen=$binaryen")
if [[ $(uname -s) == Linux ]]; then
  # Left to itself the package would also bring a C compiler, which the machine has.
  packages+=(--no-deps "rust-std-$(uname -m)-unknown-linux-gnu=$rust" libgcc libstdcxx libzlib)
fi
rm -rf "$own"
"$installer" create --quiet --yes --prefix "$own" --override-channels --channel conda-forge "${packages[@]}" >&2 ||
  fail "could not install ${packages[*]}"
use "$own/bin"
fail "the tools in $own/bin (>) are not the pinned ones (<):
$(differences "$own/bin")"
