#!/usr/bin/env bash
# Builds today's corpus and trials against a released commit, outside the checkout, and leaves the program in artifacts/releases/COMMIT.
# Usage: benchmarks/Releases/build.sh COMMIT
set -euo pipefail
cd "$(dirname "$0")/../.."
commit=${1:?usage: build.sh COMMIT} checkout=$PWD
release=$(mktemp -d)
trap 'rm -rf "$release"' EXIT

git archive "$commit" | tar -x -C "$release"
cp -r benchmarks/Releases "$release/benchmarks/Recorder"
dotnet build "$release/benchmarks/Recorder" -c Release -o "$release/recorder" -v quiet \
    -p:Release="$commit" -p:Benchmarks="$checkout/benchmarks/Ipld.Benchmarks"
"$release/native/fetch.sh" cholmod "$release/artifacts/native"
mkdir -p "$release/recorder/native" artifacts/releases
cp -r "$release/artifacts/native/cholmod/." "$checkout/artifacts/native/mkl/." "$release/recorder/native"
rm -rf "artifacts/releases/$commit"
mv "$release/recorder" "artifacts/releases/$commit"
