#!/usr/bin/env bash
# Runs tests for linux-arm64 under QEMU, on the libraries that `./build.sh --target PackArm64` gathered.
# It needs Debian's qemu-user and gcc-aarch64-linux-gnu, and libstdc++6-arm64-cross, which .NET loads.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
cd "$checkout"

# The tests find the checkout by looking upwards, so they are built inside it.
out=artifacts/arm64
dotnet publish tests/Ipld.Tests -c Release -r linux-arm64 --self-contained -o $out --artifacts-path artifacts/arm64-build \
    -p:NativeFolder="$checkout/artifacts/native-arm64" -p:RunAnalyzers=false -p:ValidateExecutableReferencesMatchSelfContained=false
export QEMU_LD_PREFIX=/usr/aarch64-linux-gnu DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_EnableWriteXorExecute=0
qemu-aarch64 -cpu cortex-a72 $out/Ipld.Tests -parallel none \
    -class '*.KernelTests' -class '*.AlgebraTests' -class '*.SupernodalTests' -class '*.ClosedFormTests' -class '*.ClaimTests' \
    -class '*.SolveCommandTests'
