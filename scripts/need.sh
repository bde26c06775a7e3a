#!/usr/bin/env bash
# Makes sure that the named programs exist. Where there is apt, it names the missing ones, and then installs them.
# The Makefile and its scripts call this; a test never does.
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

has() {
  case $1 in
    # The same places as the tests look in: interchaintest/e2e/browser_test.go and vault/internal/pgtest.
    chromium) command -v chromium || command -v google-chrome || [[ -d "/Applications/Google Chrome.app" ]] ;;
    postgresql) [[ -n ${FORA_TEST_POSTGRES:-} ]] || command -v initdb || compgen -G '/usr/lib/postgresql/*/bin/initdb' ;;
    *) command -v "$1" ;;
  esac >/dev/null
}

missing=()
packages=()
for program in "$@"; do
  has "$program" && continue
  case $program in
    go) fail "Go is not installed. Any release from 1.21 on will do: it fetches the one that go.mod names." ;;
    cc) package=build-essential ;;
    node) package=nodejs ;;
    protoc) package=protobuf-compiler ;;
    clang) package="clang libclang-dev" ;;
    cargo) package=cargo-web ;;
    cargo-clippy) rustup component add clippy 2>/dev/null && continue || package=rust-web-clippy ;;
    cargo-fmt) rustup component add rustfmt 2>/dev/null && continue || package=rustfmt-web ;;
    *) package=$program ;;
  esac
  missing+=("$program")
  read -r -a names <<<"$package"
  packages+=("${names[@]}")
done
((${#missing[@]} > 0)) || exit 0

command -v apt-get >/dev/null || fail "not installed: ${missing[*]}; install that with your system's package manager"
sudo=(env DEBIAN_FRONTEND=noninteractive)
[[ $(id -u) == 0 ]] || sudo=(sudo "${sudo[@]}")
echo "This machine lacks ${missing[*]}. Installing these system packages with apt-get: ${packages[*]}" >&2
"${sudo[@]}" apt-get update -qq
"${sudo[@]}" apt-get install -y -qq --no-install-recommends "${packages[@]}"
