#!/usr/bin/env bash
# Stands in for rustdoc, and makes it write JSON. That format is unstable, so it needs RUSTC_BOOTSTRAP; set for all of
# cargo, the variable would rebuild dependencies that other commands have built already.
RUSTC_BOOTSTRAP=1 exec rustdoc -Zunstable-options --output-format json --cap-lints allow "$@"
