#!/usr/bin/env bash
# Runs golangci-lint, gofmt included, on the given packages (default: all). Other arguments pass through, such as --fix.
# MODULE names the folder of a Go module other than the main one.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

linter=$(go_tool github.com/golangci/golangci-lint/v2/cmd/golangci-lint v2.15.0)
cd "$root/${MODULE:-}"
exec "$linter" run --allow-serial-runners "$@"
