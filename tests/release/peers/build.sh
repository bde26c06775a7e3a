#!/usr/bin/env bash
# Builds cw3-flex-multisig and cw4-group for the benchmarks, and prints the folder that holds their wasm.
# The standard library is rebuilt for the reason given in scripts/ensure-rust.sh.
set -euo pipefail
cd "$(dirname "$0")"

readonly target=wasm32-unknown-unknown
readonly target_dir=$PWD/target
flags=(-Ctarget-cpu=mvp -Clink-arg=--allow-undefined -Zunstable-options -Cpanic=immediate-abort)
toolchain=$(../../../scripts/ensure-rust.sh)

RUSTC="$toolchain/rustc" RUSTC_BOOTSTRAP=1 CARGO_ENCODED_RUSTFLAGS=$(IFS=$'\x1f' && echo "${flags[*]}") \
  "$toolchain/cargo" build --locked --release --lib --package cw3-flex-multisig --package cw4-group \
  --target "$target" --target-dir "$target_dir" -Zbuild-std=std,panic_abort

for name in cw3_flex_multisig cw4_group; do
  built=$target_dir/$target/release/$name.wasm
  if [ ! "$target_dir/$name.wasm" -nt "$built" ]; then
    # Inlining whole functions would push some past the VM's limit of 100 locals.
    "$toolchain/wasm-opt" -Os --mvp-features --strip-debug --strip-producers --one-caller-inline-max-function-size 400 "$built" -o "$target_dir/$name.wasm"
  fi
done
echo "$target_dir"
