#!/usr/bin/env bash
# Compares this tree with every release in scripts/releases.txt, and fails on what would break a program that was
# written against one. docs/compatibility.md has the rules.
#
#   scripts/compat.sh [CHECK…]   any of: schemas go command rust (default: all)
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
cd "$root"

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT

compat() {
  [[ -x $work/compat ]] || go build -C scripts/compat -o "$work/compat" .
  "$work/compat" "$@"
}

# Each check takes the folder of a release's files, and prints one line for each break.

check_schemas() {
  go run ./scripts/schemagen -compare "$1/schema" schema
}

check_go() {
  compat go "$1" "$root"
}

check_command() {
  compat command "$1" "$root"
}

# libraries TREE prints the names of the crates in contracts/packages that others can import.
libraries() {
  (cd "$1/contracts/packages" && printf '%s\n' */src/lib.rs | cut -d/ -f1)
}

# describe_crates TREE FOLDER [OPTION…] writes rustdoc's JSON for each of them into a new folder.
describe_crates() {
  local target=${CARGO_TARGET_DIR:-$root/contracts/target} name names=()
  for name in $(libraries "$1"); do
    names+=("$name")
  done
  mkdir "$2"
  (cd "$1/contracts" && RUSTDOC=$root/scripts/compat/rustdoc-json.sh \
    cargo doc --quiet --locked --no-deps --all-features --target-dir "$target" "${names[@]/#/--package=}" "${@:3}")
  for name in "${names[@]//-/_}"; do
    mv "$target/doc/$name.json" "$2/"
  done
}

check_rust() {
  local described name apart=()
  described=$1/../rustdoc-$(rustdoc --version | cut -d' ' -f2)
  if [[ ! -d $described ]]; then
    # The release shares this tree's built dependencies. Cargo would also take its own crates for this tree's, since
    # they have the same names; under a setting of their own, and newer than any earlier release's, they are built apart.
    for name in $(libraries "$1"); do
      apart+=(--config "profile.dev.package.$name.codegen-units=7")
    done
    touch "$1"/contracts/packages/*/src/lib.rs
    describe_crates "$1" "$work/released" "${apart[@]}"
    mv "$work/released" "$described"
  fi
  [[ -d $work/crates ]] || describe_crates "$root" "$work/crates"
  compat rust "$described" "$work/crates"
}

(($# > 0)) || set -- schemas go command rust
broken=0
versions=$(scripts/release.sh list)
for version in $versions; do
  released=$(scripts/release.sh source "$version")
  for check in "$@"; do
    declare -F "check_$check" >/dev/null || fail "there is no check named $check"
    echo "Comparing with release $version: $check"
    "check_$check" "$released" >"$work/breaks"
    if grep -v -x -F -f scripts/compat/accepted.txt "$work/breaks" | sed 's/^/  /' | grep . >&2; then
      broken=1
    fi
  done
done
((broken == 0)) || fail "these changes break a release; keep what it has, and add beside it (docs/compatibility.md)"
