#!/usr/bin/env bash
# The recipe for the contracts' wasm. The same sources give the same bytes, in any folder.
#
#   build-wasm.sh WORKSPACE TARGET_DIR CRATE...   writes TARGET_DIR/<crate>.wasm, with _ for each - in the name
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
(($# >= 3)) || fail "usage: build-wasm.sh WORKSPACE TARGET_DIR CRATE..."
toolchain=$("$root/scripts/ensure-rust.sh")
mkdir -p "$2"
target_dir=$(cd "$2" && pwd)
cd "$1"
shift 2

readonly max_bytes=$((800 * 1024))
readonly target=wasm32-unknown-unknown

flags=(-Ctarget-cpu=mvp -Clink-arg=--allow-undefined)
# A panic aborts with no message, which saves a tenth of the size. Native tests still print it.
flags+=(-Zunstable-options -Cpanic=immediate-abort -Zfmt-debug=none)
# Source paths would tie the wasm to the machine that built it.
flags+=(-Zlocation-detail=none)

# These would override the workspace's release profile, or change the names of symbols.
unset RUSTC_WORKSPACE_WRAPPER CARGO_INCREMENTAL "${!CARGO_PROFILE_@}"

for crate in "$@"; do
  # The contracts share the build of their dependencies. Each has a run of its own, or it would get the features that
  # the others ask for. A file's content, not its time, decides whether it has changed.
  RUSTC="$toolchain/rustc" RUSTC_BOOTSTRAP=1 CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
    "$toolchain/cargo" build --locked --release --lib --package "$crate" --target "$target" --target-dir "$target_dir" \
    -Zbuild-std=std,panic_abort -Zbuild-std-features=optimize_for_size -Zchecksum-freshness

  out=$target_dir/${crate//-/_}.wasm
  # Inlining whole functions would push some past the VM's limit of 100 locals.
  "$toolchain/wasm-opt" -Oz --mvp-features --strip-debug --strip-producers --strip-target-features \
    --one-caller-inline-max-function-size 400 "$target_dir/$target/release/${out##*/}" -o "$out"

  bytes=$(wc -c <"$out")
  ((bytes <= max_bytes)) || fail "$crate has $bytes bytes of wasm, and chains accept $max_bytes"
  if path=$(LC_ALL=C grep -aoE -m1 '[[:alnum:]_./-]*src/[[:alnum:]_/-]+\.rs' "$out"); then
    fail "the wasm of $crate holds a source path: $path"
  fi
  echo "$crate: $((bytes / 1024)) KiB of $((max_bytes / 1024))"
done
