#!/usr/bin/env bash
# Writes each contract's JSON Schema to schema/ and its Go types to client/types/. It also writes the error codes and
# the limits, as JSON, as Go and in docs/errors.md.
#
#   scripts/schema.sh [NAME…]   the named contracts (default: all, and the gateway's OpenAPI document)
#   scripts/schema.sh --check   changes nothing; fails if a generated file is stale
#
# After writing, it fails on a change that would break a caller of a release (docs/compatibility.md).
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
cd "$root"

check=false
if [[ ${1:-} == --check ]]; then
  check=true
  shift
fi
names=("$@")
if (($# == 0)); then
  for source in contracts/*/src/bin/schema.rs; do
    names+=("$(cut -d/ -f2 <<<"$source")")
  done
fi

# Everything is made here first, so that a failure leaves the checkout as it was.
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
mkdir -p "$work/out/schema"
go build -o "$work/schemagen" ./scripts/schemagen

(cd "$work/out" && cargo run --quiet --manifest-path "$root/contracts/packages/fora-tables/Cargo.toml")
"$work/schemagen" -tables "$root" "$work/out"

for name in "${names[@]}"; do
  [[ -f contracts/$name/src/bin/schema.rs ]] || fail "there is no contracts/$name/src/bin/schema.rs"
  package=${name//-/}
  mkdir -p "$work/$name" "$work/out/client/types/$package"
  (cd "$work/$name" && cargo run --quiet --manifest-path "$root/contracts/$name/Cargo.toml" --bin schema >/dev/null)
  # Every contract's program has the same file name in the target folder, which another run may have just replaced.
  [[ -f $work/$name/schema/$name.json ]] || fail "the schema program did not write $name.json; run this again"

  # Beside its own file a contract may write further schemas, such as a packet's.
  others=()
  for file in "$work/$name"/schema/*.json; do
    [[ $file == */$name.json ]] || others+=("$file")
    cp "$file" "$work/out/schema/"
  done
  "$work/schemagen" "$package" "$work/$name/schema/$name.json" ${others[@]+"${others[@]}"} \
    >"$work/out/client/types/$package/types.go"
done

stale=0
publish() {
  local file
  while IFS= read -r file; do
    if cmp -s "$work/out/$file" "$file"; then
      continue
    elif $check; then
      echo "stale: $file" >&2
      stale=1
    else
      mkdir -p "$(dirname "$file")"
      cp "$work/out/$file" "$file"
      echo "wrote $file"
    fi
  done < <(cd "$work/out" && find "$@" -type f | sort)
}
publish schema client docs

# The gateway is built from the types above, so it comes last.
if (($# == 0)); then
  go run ./scripts/openapi >"$work/out/schema/openapi.json"
  publish schema/openapi.json
  for file in schema/*.json client/types/*/types.go; do
    [[ -f $work/out/$file ]] || fail "nothing generates $file any more; remove it"
  done
fi
((stale == 0)) || fail "run \`make schema\` and commit the result"
$check || scripts/compat.sh schemas
