#!/usr/bin/env bash
# Fetches the releases of scripts/releases.txt from this clone's history into the user's cache directory.
#
#   scripts/release.sh list             prints the versions
#   scripts/release.sh source VERSION   prints the folder that holds that release's files
#   scripts/release.sh bin VERSION      prints the folder that holds its fora and forad, and builds them on first use
set -euo pipefail
# shellcheck source=scripts/tools.sh
source "$(dirname "$0")/tools.sh"

releases() {
  grep -v -e '^#' -e '^$' "$root/scripts/releases.txt"
}

if [[ ${1:-} == list ]]; then
  releases | cut -d' ' -f1
  exit
fi
[[ $# == 2 && ($1 == source || $1 == bin) ]] || fail "usage: release.sh list | source VERSION | bin VERSION"
commit=$(releases | awk -v version="$2" '$1 == version { print $2 }')
[[ -n $commit ]] || fail "scripts/releases.txt has no release $2"
cache=${XDG_CACHE_HOME:-$HOME/.cache}/fora/releases/$commit

# fill NAME COMMAND runs the command on an empty folder, which then becomes $cache/NAME. A run that is interrupted, or
# that runs beside another, leaves no half-made folder there.
fill() {
  [[ ! -d $cache/$1 ]] || return 0
  mkdir -p "$cache"
  staging=$(mktemp -d "$cache/staging.XXXXXX")
  trap 'rm -rf "$staging"' EXIT
  mkdir "$staging/$1"
  "$2" "$staging/$1"
  mv "$staging/$1" "$cache/" 2>/dev/null || [[ -d $cache/$1 ]] || fail "cannot make $cache/$1"
  rm -rf "$staging"
}

unpack() {
  if ! git -C "$root" cat-file -e "$commit^{commit}" 2>/dev/null; then
    case $(git -C "$root" rev-parse --is-shallow-repository 2>/dev/null) in
      true) fail "this clone is shallow and lacks the released commit $commit; run \`git fetch --unshallow\`" ;;
      false) fail "this clone lacks the released commit $commit; fetch it from the project's repository" ;;
      *) fail "the released commit $commit is read from the project's history, and this folder is not a git clone" ;;
    esac
  fi
  git -C "$root" archive "$commit" | tar -x -C "$1"
}

build() {
  echo "Building the programs of commit $commit (first use only)" >&2
  (cd "$cache/source" && go build -buildvcs=false -ldflags '-s -w' -o "$1/" ./cmd/fora ./cmd/forad) >&2
}

fill source unpack
[[ $1 == source ]] || fill bin build
echo "$cache/$1"
