#!/usr/bin/env bash
# Runs tests for linux-arm64 under QEMU, on the libraries that `./build.sh --target PackArm64` gathered.
# It needs Debian's qemu-user.
set -euo pipefail
checkout=$(realpath "$(dirname "$0")/..")
cd "$checkout"

# What .NET itself loads.
[[ -d artifacts/arm64-system ]] || (
    export IPLD_ARCHITECTURE=arm64
    # shellcheck source=native/apt.sh
    . native/apt.sh arm64-system artifacts
    # shellcheck disable=SC2046
    unpack libc6 libgcc-s1 libstdc++6 $(closure $(dependencies openssl))
    cp -a "$root"/usr "$stage"
    if [[ -d $root/lib ]]; then cp -a "$root"/lib "$stage"; else ln -s usr/lib "$stage/lib"; fi
    finish
)

# The tests find the checkout by looking upwards, so they are built inside it.
out=artifacts/arm64
dotnet publish tests/Ipld.Tests -c Release -r linux-arm64 --self-contained -o $out --artifacts-path artifacts/arm64-build \
    -p:NativeFolder="$checkout/artifacts/native-arm64" -p:RunAnalyzers=false -p:ValidateExecutableReferencesMatchSelfContained=false
export QEMU_LD_PREFIX=$checkout/artifacts/arm64-system DOTNET_SYSTEM_GLOBALIZATION_INVARIANT=1 DOTNET_EnableWriteXorExecute=0
qemu-aarch64 -cpu cortex-a72 $out/Ipld.Tests -parallel none \
    -class '*.KernelTests' -class '*.AlgebraTests' -class '*.SupernodalTests' -class '*.ClosedFormTests' -class '*.ClaimTests' \
    -class '*.SolveCommandTests'
