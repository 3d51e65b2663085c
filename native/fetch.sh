#!/usr/bin/env bash
# Gathers one component's native libraries, with their licences, into OUT/<component>.
#
#   native/fetch.sh cholmod|mkl|mpi OUT
set -euo pipefail
here=$(dirname "$(realpath "$0")")
[[ ${1:-} =~ ^(cholmod|mkl|mpi)$ && -n ${2:-} ]] || { echo "usage: fetch.sh cholmod|mkl|mpi OUT" >&2 && exit 1; }
# shellcheck source=native/apt.sh
. "$here/apt.sh" "$1" "$2"

# CHOLMOD's BLAS is OpenBLAS, since the licences forbid giving it MKL. Of Debian's three builds only the OpenMP one
# suits a guest: the serial one takes no locks, and the pthread one starts spinning threads as it loads.
# build_shim NAME HEADERS LINKER-FLAGS...
build_shim() {
    # An old-style RPATH also serves the libraries' own dependencies, so the folder is self-contained.
    # shellcheck disable=SC2016
    "${CC:-cc}" -O2 -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden -isystem "$2" "$here/$1.c" -o "$stage/lib$1.so" \
        -L"$libraries" "${@:3}" -Wl,--disable-new-dtags,-rpath,'$ORIGIN'
    copy_loaded "$stage/lib$1.so"
}

gather_cholmod() {
    command -v "${CC:-cc}" >/dev/null || fail "there is no C compiler"
    local cholmod
    cholmod=$(dependencies libsuitesparse-dev | grep '^libcholmod') || fail "apt has no CHOLMOD"
    # shellcheck disable=SC2046
    unpack libsuitesparse-dev $(closure libopenblas0-openmp "$cholmod")
    build_shim ipld_cholmod "$root/usr/include/suitesparse" "$here/ipld_metis.c" \
        -L"$libraries/openblas-openmp" -Wl,--no-as-needed -lcholmod -l:libmetis.so.5 -l:libgomp.so.1 -l:libopenblas.so.0
}

gather_mkl() {
    [[ $(uname -m) == x86_64 ]] || fail "MKL exists for x86-64 only"
    unpack libmkl-{rt,core,intel-lp64,intel-ilp64,sequential,def,avx2,avx512,locale}
    find "$root" -name 'libmkl_*.so' -type f -exec cp {} "$stage" \;
}

# MPICH, with its launcher in a folder apart. UCX's plug-ins are left out, so ranks talk through shared memory and TCP.
gather_mpi() {
    command -v "${CC:-cc}" >/dev/null || fail "there is no C compiler"
    # shellcheck disable=SC2046
    unpack libmpich-dev $(closure mpich | grep -E '^(mpich|lib(mpich|hwloc|ucx|slurm|numa|udev))')
    build_shim ipld_mpi "$(dirname "$(find "$root" -name mpi.h -type f)")" -lmpich
    mkdir "$stage/launcher"
    cp "$here/mpiexec" "$root"/usr/bin/{mpiexec.hydra,hydra_pmi_proxy} "$stage/launcher"
    stage=$stage/launcher copy_loaded "$stage/launcher/mpiexec.hydra"
}

"gather_$component"
finish
