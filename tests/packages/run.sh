#!/usr/bin/env bash
# Uses what `./build.sh --target Pack` made as a stranger would: from outside the checkout, with an empty package cache.
set -euo pipefail

checkout=$(realpath "$(dirname "$0")/../..")
packages=$checkout/artifacts/packages
version=$(sed -n 's#.*<Version>\(.*\)</Version>.*#\1#p' "$checkout/Directory.Build.props")
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset IPLD_NATIVE_PATH LD_LIBRARY_PATH
cd "$work"

# The commands of the manual change NuGet's settings and install a tool, so they get a home of their own, with the user's feeds.
mkdir -p home/.nuget/NuGet
cp ~/.nuget/NuGet/NuGet.Config home/.nuget/NuGet 2>/dev/null || true
export npm_config_userconfig=~/.npmrc
export HOME=$work/home DOTNET_CLI_HOME=$work/home NUGET_PACKAGES=$work/cache

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

quietly() {
    "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && fail "$*"; }
}

# first_block PAGE LANGUAGE: a page's first block of code in that language.
first_block() {
    awk -v start="\`\`\`$2" '$0 == start { inside = 1; next } inside && /^```/ { exit } inside' "$checkout/$1"
}

# consumer FOLDER FLAGS...: publishes the consumer project into FOLDER.
consumer() {
    rm -rf consumer && cp -r "$checkout/tests/packages/Consumer" consumer
    quietly dotnet publish consumer -o "$1" -p:IpldVersion="$version" "${@:2}"
}

# expect FOLDER ASKED RAN: the program solves on that back end. Each numerical library that it loaded is in its own folder,
# and is byte for byte the one in a runtime package.
expect() {
    local output loaded
    output=$("$1/Consumer" "$2") || fail "$1 did not solve on $2"
    grep -qx "backend $3" <<<"$output" || fail "$1 did not run on $3"
    loaded=$(sed -nE 's#^loaded (.*/lib(ipld_|cholmod|c?amd|c?colamd|metis|suitesparse|(open)?blas|lapack|gfortran|quadmath|gomp|mkl)[^/]*)$#\1#p' <<<"$output")
    ! grep -qE 'lib(ipld_mpi|mpich)' <<<"$output" || fail "$1 loaded MPI, which it does not use"
    grep -q libcholmod <<<"$loaded" && grep -q libmkl_core <<<"$loaded" || fail "$1 did not load CHOLMOD and MKL"
    for path in $loaded; do
        [[ $path == "$work/$1"/* ]] || fail "$path is not from the packages"
        cmp -s "$path" cache/ipld.runtime.*/"$version"/runtimes/linux-x64/native/"$(basename "$path")" || fail "$path differs from the package's"
    done
    echo "ok: $1 solved on $3, with $(wc -w <<<"$loaded") libraries from the packages"
}

# on_two_ranks PROGRAM ARGUMENTS...
on_two_ranks() {
    UCX_NET_DEVICES=lo "$checkout/artifacts/native/mpi/launcher/mpiexec" -launcher fork -iface lo -n 2 "$@" --mpi </dev/null
}

mkdir -p manual/artifacts && ln -s "$packages" manual/artifacts/packages
(cd manual && quietly bash -e <(first_block docs/packages.md sh))
first_block README.md csharp >planner/Program.cs
quietly dotnet run --project planner
grep -qx '3.00 6.00 0.33' log || fail "the README's program did not solve on the manual's packages"
quietly dotnet publish planner -o planner-aot -p:PublishAot=true -p:TreatWarningsAsErrors=true -r linux-x64
[[ $(planner-aot/planner) == Optimal*'3.00 6.00 0.33' ]] || fail "the README's program did not solve when compiled ahead of time"
echo "ok: the manual's commands installed the packages, and the README's program solved on them, also compiled ahead of time"

tool=home/.dotnet/tools
[[ $($tool/ipld num --nodes 80 --json --quiet) == *'"backend": "cholmod+openblas"'* ]] || fail "the tool did not solve on CHOLMOD"
[[ -z $(find $tool -name 'libmkl*') && -n $(find $tool -name GPL-2.txt) ]] || fail "the tool must come with CHOLMOD's licences, and without MKL"
[[ $(find $tool -path '*/licenses/*' \( -name NOTICES.txt -o -name d3-zoom.txt \) | wc -l) == 2 ]] || fail "the tool lacks its libraries' licences"
[[ $(on_two_ranks $tool/ipld num --nodes 80 --json --quiet) == *'"ranks": 2'* ]] || fail "the tool did not solve on two ranks"
grep -q '"rollForward": "Major"' "$(find $tool -name ipld.runtimeconfig.json)" || fail "the tool would not run on a later .NET"
echo "ok: the tool solved on CHOLMOD and on two ranks"

consumer full
expect full Mkl cholmod+mkl
quietly on_two_ranks full/Consumer Auto
grep -q 'ranks 2' log && grep -q "$work/full/.*libmpich" log || fail "two ranks did not solve on the package's MPI"
echo "ok: two ranks solved on the package's MPI"
ls cache/ipld.runtime.{cholmod,mkl}.linux-x64/"$version"/licenses/PACKAGES.txt cache/ipld.engine/"$version"/lib/net10.0/Ipld.Engine.xml \
    "$packages/Ipld.Engine.$version.snupkg" >/dev/null

# Each package states the C library that it needs. The manual's figure is that of Debian 12.
for package in cache/ipld.runtime.*/"$version"; do
    floor=$(objdump -T "$package"/runtimes/*/native/* | grep -oE 'GLIBC_[0-9.]+' | sort -uV | tail -1 | cut -d_ -f2)
    grep -qF "glibc $floor or later" "$package"/*.nuspec || fail "$package does not state that it needs glibc $floor"
    if grep -q bookworm /etc/os-release && [[ $package != *mkl* ]]; then
        grep -qF "glibc $floor" "$checkout/docs/packages.md" || fail "the manual does not state that $package needs glibc $floor"
    fi
done

consumer aot -p:PublishAot=true -r linux-x64
[[ ! -e aot/Ipld.Engine.dll ]] || fail "the program was not compiled ahead of time"
expect aot Mkl cholmod+mkl
quietly on_two_ranks aot/Consumer Auto

if git -C "$checkout" rev-parse -q --verify HEAD >/dev/null 2>&1; then
    quietly git clone "file://$checkout" clone

    # MKL is large, and is fetched as the others are. So the clone borrows it.
    mkdir -p clone/artifacts/native && cp -r "$checkout"/artifacts/native/mkl{,.stamp} clone/artifacts/native

    # This apt speaks German, names its suite "stable", and has a source that is dead.
    cp -rL /etc/apt/sources.list.d sources
    sed -i -E "s/\b$(. /etc/os-release && echo "$VERSION_CODENAME")\b/stable/g" sources/*
    echo "deb file:$work/gone stable main" >sources/dead.list
    echo "Dir::Etc::sourceparts \"$work/sources\";" >apt.conf
    (cd clone && APT_CONFIG=$work/apt.conf LANG=C.UTF-8 LANGUAGE=de quietly bash -e <(first_block README.md sh | grep -v -e --target))
    grep -q 'cholmod+mkl' log || fail "a fresh clone did not solve on CHOLMOD and MKL"
    [[ $(clone/artifacts/cli/ipld info) == *libipld_mpi.so ]] || fail "a fresh clone has no MPI"
    cmp -s clone/artifacts/cli{,-native}/ipld || fail "the command was not compiled ahead of time"
    grep -q 'class NetworkMap' clone/report.html && [[ -s clone/result/paths.csv ]] || fail "the command did not write its report and tables"
    echo "ok: a fresh clone ran the README's commands, on CHOLMOD and MKL"
else
    echo "skipped: the clone test, because this is not a git checkout"
fi
