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

fail() {
    echo "FAILED: $*" >&2
    exit 1
}

quietly() {
    "$@" >"$work/log" 2>&1 || { cat "$work/log" >&2 && fail "$*"; }
}

# consumer FOLDER ARGUMENTS...: publishes the consumer project into FOLDER.
consumer() {
    rm -rf consumer && cp -r "$checkout/tests/packages/Consumer" consumer
    NUGET_PACKAGES=$work/cache quietly dotnet publish consumer -o "$1" -p:IpldVersion="$version" \
        -p:RestoreAdditionalProjectSources="$packages" "${@:2}"
}

# expect FOLDER ASKED RAN: the program solves on that back end. Each numerical library that it loaded is in its own folder,
# and is byte for byte the one in a runtime package.
expect() {
    local output loaded
    output=$("$1/Consumer" "$2") || fail "$1 did not solve on $2"
    grep -qx "backend $3" <<<"$output" || fail "$1 did not run on $3"
    loaded=$(sed -nE 's#^loaded (.*/lib(ipld_|cholmod|c?amd|c?colamd|metis|suitesparse|(open)?blas|lapack|gfortran|quadmath|gomp|mkl)[^/]*)$#\1#p' <<<"$output")
    ! grep -qE 'lib(ipld_mpi|mpich)' <<<"$output" || fail "$1 loaded MPI, which it does not use"
    if [[ $3 == managed ]]; then
        [[ -z $loaded ]] || fail "$1 loaded $loaded"
    else
        grep -q libcholmod <<<"$loaded" && grep -q libmkl_core <<<"$loaded" || fail "$1 did not load CHOLMOD and MKL"
    fi
    for path in $loaded; do
        [[ $path == "$work/$1"/* ]] || fail "$path is not from the packages"
        cmp -s "$path" cache/ipld.runtime.*/"$version"/runtimes/linux-x64/native/"$(basename "$path")" || fail "$path differs from the package's"
    done
    echo "ok: $1 solved on $3, with $(wc -w <<<"$loaded") libraries from the packages"
}

# on_two_ranks PROGRAM ARGUMENTS...
on_two_ranks() {
    UCX_TLS=self,sm "$checkout/artifacts/native/mpi/launcher/mpiexec" -launcher fork -iface lo -n 2 "$@" --mpi </dev/null
}

consumer full -p:WithRuntimes=true
expect full Mkl cholmod+mkl
quietly on_two_ranks full/Consumer Auto
grep -q 'ranks 2' log && grep -q "$work/full/.*libmpich" log || fail "two ranks did not solve on the package's MPI"
echo "ok: two ranks solved on the package's MPI"
ls cache/ipld.runtime.{cholmod,mkl}.linux-x64/"$version"/licenses/PACKAGES.txt cache/ipld.engine/"$version"/lib/net10.0/Ipld.Engine.xml \
    "$packages/Ipld.Engine.$version.snupkg" >/dev/null

consumer bare
expect bare Auto managed

consumer aot -p:WithRuntimes=true -p:PublishAot=true -r linux-x64
[[ ! -e aot/Ipld.Engine.dll ]] || fail "the program was not compiled ahead of time"
expect aot Mkl cholmod+mkl
quietly on_two_ranks aot/Consumer Auto

NUGET_PACKAGES=$work/cache quietly dotnet tool install Ipld.Cli --version "$version" --tool-path tool --source "$packages"
[[ $(tool/ipld num --nodes 80 --json --quiet) == *'"backend": "cholmod+openblas"'* ]] || fail "the tool did not solve on CHOLMOD"
[[ -z $(find tool -name 'libmkl*') && -n $(find tool -name GPL-2.txt) ]] || fail "the tool must come with CHOLMOD's licences, and without MKL"
[[ $(on_two_ranks tool/ipld num --nodes 80 --json --quiet) == *'"ranks": 2'* ]] || fail "the tool did not solve on two ranks"
echo "ok: the tool installed, and solved on CHOLMOD and on two ranks"

if git -C "$checkout" rev-parse -q --verify HEAD >/dev/null 2>&1; then
    quietly git clone "file://$checkout" clone
    quietly clone/build.sh
    grep -q 'cholmod+mkl' log || fail "a fresh clone did not solve on CHOLMOD and MKL"
    quietly clone/artifacts/cli/ipld allocate clone/samples/network/{links,flows}.csv --json --out tables --report report.html
    grep -q 'class NetworkMap' report.html && grep -q '^video,' tables/rates.csv || fail "the compiled command did not write its report and tables"
    echo "ok: a fresh clone built and solved on CHOLMOD and MKL"
else
    echo "skipped: the clone test, because this is not a git checkout"
fi
