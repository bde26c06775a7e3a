#!/usr/bin/env bash
# Keeps the TypeScript client, client/typescript, and installs its npm packages if need be.
#
#   scripts/typescript.sh           regenerates its sources from schema/
#   scripts/typescript.sh --check   changes no source; fails if one is stale
#   scripts/typescript.sh build     compiles it into client/typescript/dist
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
mode=${1:-write}
[[ $mode =~ ^(write|--check|build)$ ]] || fail "usage: typescript.sh [--check|build]"
"$root/scripts/need.sh" node npm
cd "$root/client/typescript"

[[ -x node_modules/.bin/tsc && node_modules/.package-lock.json -nt package-lock.json ]] ||
  npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error

if [[ $mode == build ]]; then
  exec npm run --silent build
fi

work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
node generate.js "$root/schema" "$work/src"
cp src/errors.ts "$work/src/"
if diff -r "$work/src" src >/dev/null 2>&1; then
  exit 0
fi
[[ $mode == write ]] || fail "client/typescript/src is stale: run \`make schema\` and commit the result"
rm -rf src
mv "$work/src" src
echo "wrote client/typescript/src"
