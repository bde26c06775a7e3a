#!/usr/bin/env bash
# Builds contracts into contracts/artifacts, or checks that what is there matches the sources.
#
#   contracts.sh                        build every contract whose wasm is stale
#   contracts.sh NAME...                build these (did-registry or did_registry)
#   contracts.sh --check                fail if any wasm is stale or was replaced; needs no wasm toolchain
#   contracts.sh --reproduce [NAME...]  build from nothing in another folder, and fail unless the bytes are the same
#
# --check catches mistakes, since it trusts artifacts/sources.txt. Only --reproduce proves where the wasm came from.
set -euo pipefail
export LC_ALL=C
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
cd "$root/contracts"

# A contract is a crate that builds a cdylib.
all_contracts() {
  grep -l cdylib ./*/Cargo.toml | cut -d/ -f2
}

digest() {
  sha256sum | cut -d' ' -f1
}

# Digests all that decides a contract's wasm: the code of the workspace's crates that it links, the versions and
# features of all its crates, the release profile, the toolchain and the recipe.
source_digest() {
  local crates
  crates=$(cargo tree --quiet --package "$1" --target wasm32-unknown-unknown --edges normal,build --prefix none \
    --no-dedupe --format '{p} {f}') || fail "cannot list the crates of $1"
  crates=$(sort -u <<<"${crates//"($PWD/"/(./}")
  {
    echo "$crates"
    sed -n 's|.*(\./\(.*\)) .*|\1|p' <<<"$crates" | while read -r crate; do
      find "$crate/Cargo.toml" "$crate/src" -type f -not -path '*/src/bin/*' -not -name tests.rs -not -path '*/tests/*' |
        sort | xargs sha256sum
    done
    sed -n '/^\[profile.release\]/,$p' Cargo.toml
    cat artifacts/toolchain.txt "$root/scripts/build-wasm.sh"
  } | digest
}

wasm_digest() {
  gzip -dc "artifacts/$1.wasm.gz" | digest
}

# seal SOURCE_DIGEST NAME binds the wasm to its sources, so that other wasm fails even with a matching checksum.
seal() {
  echo "$1 $(wasm_digest "$2")" | digest
}

recorded() {
  awk -v name="$2" '$2 == name { print $1 }' "artifacts/$1" 2>/dev/null
}

record() {
  local lines
  lines=$({
    awk -v name="$2" '$2 != name' "artifacts/$1" 2>/dev/null || true
    echo "$3  $2"
  } | sort -k2)
  echo "$lines" >"artifacts/$1"
}

is_fresh() {
  local name=${1//-/_}
  [ -f "artifacts/$name.wasm.gz" ] &&
    [ "$(recorded checksums.txt "$name.wasm")" = "$(wasm_digest "$name")" ] &&
    [ "$(recorded sources.txt "$name")" = "$(seal "$(source_digest "$1")" "$name")" ]
}

build() {
  local target_dir=${CARGO_TARGET_DIR:-$PWD/target}/wasm contract name sources=()
  # Taken first, so that an edit during the build leaves the wasm stale.
  for contract in "$@"; do sources+=("$(source_digest "$contract")"); done
  "$root/scripts/build-wasm.sh" . "$target_dir" "$@"
  for contract in "$@"; do
    name=${contract//-/_}
    gzip -9nc "$target_dir/$name.wasm" >"$target_dir/$name.wasm.gz"
    mv "$target_dir/$name.wasm.gz" artifacts/
    record checksums.txt "$name.wasm" "$(wasm_digest "$name")"
    record sources.txt "$name" "$(seal "${sources[0]}" "$name")"
    sources=("${sources[@]:1}")
  done
}

check() {
  local contract status=0
  for contract in "$@"; do
    is_fresh "$contract" && continue
    echo "The wasm of $contract does not match its sources: run 'make contracts'." >&2
    status=1
  done
  return "$status"
}

reproduce() {
  local contract name built status=0
  work=$(mktemp -d)
  trap 'rm -rf "$work"' EXIT
  mkdir "$work/sources"
  tar -c --exclude ./target --exclude ./artifacts . | tar -x -C "$work/sources"
  "$root/scripts/build-wasm.sh" "$work/sources" "$work/target" "$@"
  for contract in "$@"; do
    name=${contract//-/_}
    built=$(digest <"$work/target/$name.wasm")
    if [[ $built == "$(wasm_digest "$name")" && $built == "$(recorded checksums.txt "$name.wasm")" ]]; then
      echo "$contract: reproduced, $built"
    else
      echo "$contract: the sources give $built, but artifacts/$name.wasm.gz is $(wasm_digest "$name")" \
        "and checksums.txt says $(recorded checksums.txt "$name.wasm")" >&2
      status=1
    fi
  done
  return "$status"
}

mode=build
case ${1:-} in
  --check | --reproduce) mode=${1#--} && shift ;;
  -*) fail "usage: contracts.sh [--check | --reproduce] [NAME...]" ;;
esac

chosen=("${@//_/-}")
for contract in "$@"; do
  all_contracts | grep -Fx -- "${contract//_/-}" >/dev/null || fail "there is no contract named $contract"
done
if (($# == 0)); then
  for contract in $(all_contracts); do
    [[ $mode == build ]] && is_fresh "$contract" || chosen+=("$contract")
  done
fi
((${#chosen[@]} == 0)) || "$mode" "${chosen[@]}"
