#!/usr/bin/env bash
# Runs the linters of the named languages (default: shell rust javascript go), and goes on after one has failed.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"
cd "$root"

sources() {
  git ls-files --cached --others --exclude-standard -- "$@"
}

lint_shell() {
  scripts/need.sh shellcheck && sources '*.sh' .ci/run | xargs shellcheck --external-sources
}

lint_rust() {
  scripts/need.sh cc cargo cargo-clippy cargo-fmt &&
    (cd contracts && cargo fmt --all --check && cargo clippy --quiet --workspace --all-targets --locked -- -D warnings)
}

# Each npm package has a "check" script that runs tsc over its sources.
lint_javascript() {
  local manifest status=0
  scripts/need.sh node npm || return
  for manifest in $(sources '*/package.json'); do
    (
      cd "$(dirname "$manifest")" || exit
      [[ -x node_modules/.bin/tsc && node_modules/.package-lock.json -nt package-lock.json ]] ||
        npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error || exit
      npm run --silent check
    ) || status=1
  done
  return "$status"
}

lint_go() {
  scripts/need.sh go cc && scripts/lint-go.sh ./... && MODULE=scripts/compat scripts/lint-go.sh ./...
}

(($# > 0)) || set -- shell rust javascript go
failed=()
for language in "$@"; do
  echo "Linting $language"
  "lint_$language" || failed+=("$language")
done
((${#failed[@]} == 0)) || fail "found faults in: ${failed[*]}"
