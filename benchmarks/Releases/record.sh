#!/usr/bin/env bash
# Measures a released commit on today's corpus, and writes its baseline. Run it for each release on a family that is new or changed.
# Usage: benchmarks/Releases/record.sh COMMIT [FAMILY...]
set -euo pipefail
cd "$(dirname "$0")/../.."
commit=$1 data=$(realpath "${IPLD_DATA:-../shared/data}") checkout=$PWD
release=$(mktemp -d)
trap 'rm -rf "$release"' EXIT

git archive "$commit" | tar -x -C "$release"
cp -r benchmarks/Releases "$release/benchmarks/Recorder"
dotnet build "$release/benchmarks/Recorder" -c Release -o "$release/recorder" -v quiet \
    -p:Release="$commit" -p:Benchmarks="$checkout/benchmarks/Ipld.Benchmarks"
"$release/native/fetch.sh" cholmod "$release/artifacts/native"
mkdir -p "$release/recorder/native"
cp -r "$release/artifacts/native/cholmod/." "$checkout/artifacts/native/mkl/." "$release/recorder/native"
dotnet "$release/recorder/Ipld.Benchmarks.dll" "$data" "benchmarks/Ipld.Benchmarks/Corpus/Baselines/$commit.tsv" "${@:2}"
