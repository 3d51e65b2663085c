#!/usr/bin/env bash
# Measures a released commit on today's corpus, and writes its baseline. Run it for each release on a family that is new or changed.
# Usage: benchmarks/Releases/record.sh COMMIT [FAMILY...]
set -euo pipefail
cd "$(dirname "$0")/../.."
commit=$1 data=$(realpath "${IPLD_DATA:-../shared/data}")

benchmarks/Releases/build.sh "$commit"
dotnet "artifacts/releases/$commit/Ipld.Benchmarks.dll" "$data" "benchmarks/Ipld.Benchmarks/Corpus/Baselines/$commit.tsv" "${@:2}"
