#!/usr/bin/env bash
# Checks that the last commit gives a working farkas outside the checkout: once installed from a git
# URL, and once built from the archives of `cargo package`. Arguments go to `cargo install`; with
# --debug it takes a few minutes.
set -euo pipefail
repository=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch"
export CARGO_TARGET_DIR=${CARGO_TARGET_DIR:-$scratch/target}

try() {
  local script='(declare-const x Int) (assert (< 10 (* 3 x) 14)) (check-sat) (get-value (x))'
  diff <(printf 'sat\n((x 4))\n') <("$1/bin/farkas" <<<"$script")
  echo "$1: $("$1/bin/farkas" --version) works"
}

cargo install --quiet "$@" --root from-git --git "file://$repository" farkas-cli
try from-git

git clone --quiet "$repository" clone
(cd clone && cargo package --quiet --workspace --no-verify --allow-dirty --target-dir ../packaged)
rm -rf clone

# The archives ask the registry for each other, so each is put in the place of its release.
mkdir unpacked
patches=()
for archive in packaged/package/*.crate; do
  release=$(basename "$archive" .crate)
  tar -xmf "$archive" -C unpacked
  patches+=(--config "patch.crates-io.${release%-*}.path='$scratch/unpacked/$release'")
done
cargo install --quiet "$@" "${patches[@]}" --root from-package --path unpacked/farkas-cli-*
try from-package
