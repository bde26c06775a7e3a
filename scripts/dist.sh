#!/usr/bin/env bash
# Packs a release for this system into dist/. Unpacked anywhere, it runs with no checkout and no Go.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
(($# == 1)) || fail "usage: dist.sh VERSION"
cd "$root"

name=fora-$1-$(go env GOOS)-$(go env GOARCH)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
share=$work/$name/share/fora

scripts/install.sh "$work/$name" >/dev/null
mkdir -p "$share/wasm" dist
for packed in contracts/artifacts/*.wasm.gz; do
  gzip -dc "$packed" >"$share/wasm/$(basename "$packed" .gz)"
done
cp contracts/artifacts/{checksums,toolchain}.txt "$share/wasm/"
(cd "$share/wasm" && shasum -a 256 --check --quiet checksums.txt)
cp -R schema examples "$share/"
cp -R LICENSE README.md docs "$work/$name/"

tar -C "$work" -czf "dist/$name.tar.gz" "$name"
(cd dist && shasum -a 256 "$name.tar.gz" >"$name.tar.gz.sha256")
echo "Wrote dist/$name.tar.gz"
