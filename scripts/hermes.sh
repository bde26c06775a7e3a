#!/usr/bin/env bash
# Prints the path of a Hermes relayer: the one on PATH, or one that an earlier run built. With none it prints nothing,
# unless BUILD_HERMES is set; it then builds the tested version, which takes a quarter of an hour or more.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

readonly version=1.10.5
readonly built=$tools/hermes-$version

command -v hermes && exit
if [[ ! -x $built/bin/hermes ]]; then
  [[ -n ${BUILD_HERMES:-} ]] || exit 0
  "$root/scripts/need.sh" cc cargo protoc clang >&2
  echo "Building Hermes $version into $built" >&2
  cargo install --locked --root "$built" --bin hermes "ibc-relayer-cli@$version" >&2
fi
echo "$built/bin/hermes"
