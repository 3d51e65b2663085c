#!/usr/bin/env bash
# Gathers one component's native libraries, with their licences, into OUT/<component>.
#
#   native/fetch.sh cholmod|mkl|mpi OUT
set -euo pipefail
here=$(dirname "$(realpath "$0")")
[[ ${1:-} =~ ^(cholmod|mkl|mpi)$ && -n ${2:-} ]] || { echo "usage: fetch.sh cholmod|mkl|mpi OUT" >&2 && exit 1; }
# shellcheck source=native/apt.sh
. "$here/apt.sh" "$1" "$2"

own_architecture=$(dpkg --print-architecture)
if [[ $architecture == "$own_architecture" ]]; then compiler=${CC:-cc}; else compiler=${CC:-$triplet-gcc}; fi
command -v readelf >/dev/null || fail "there is no readelf, which comes with binutils"

require_compiler() {
    command -v "$compiler" >/dev/null || fail "there is no C compiler named $compiler"
}

# build_shim NAME HEADERS LINKER-FLAGS...
build_shim() {
    # An old-style RPATH also serves the libraries' own dependencies, so the folder is self-contained.
    # shellcheck disable=SC2016
    "$compiler" -O2 -Wall -Wextra -Werror -shared -fPIC -fvisibility=hidden -isystem "$2" "$here/$1.c" -o "$stage/lib$1.so" \
        -L"$libraries" "${@:3}" -Wl,--disable-new-dtags,-rpath,'$ORIGIN'
    copy_loaded "$stage/lib$1.so"
}

# The loader takes any library of the wanted name that the process already has. With names of their own, ours neither bind to a host's
# OpenBLAS nor stand in for it. OpenMP is left shared: its settings are each thread's own, and a second copy might not fit the static TLS.
give_private_names() {
    local tool=$root/tool library name renames=()
    mkdir "$tool"
    (
        if [[ $architecture != "$own_architecture" || -n ${IPLD_RELEASE:-} ]]; then
            architecture=$own_architecture work=$work/own IPLD_RELEASE=
            update_lists
        fi
        cd "$tool" && private_apt apt-get -qq download patchelf
    )
    dpkg-deb -x "$tool"/*.deb "$tool"
    for library in "$stage"/lib*.so.*; do
        name=$(basename "$library")
        if [[ $name == libgomp.* ]]; then continue; fi
        renames+=(--replace-needed "$name" "${name/.so/-ipld.so}")
        "$tool/usr/bin/patchelf" --set-soname "${name/.so/-ipld.so}" "$library"
        mv "$library" "$stage/${name/.so/-ipld.so}"
    done
    for library in "$stage"/lib*-ipld.so.* "$stage/libipld_cholmod.so"; do
        "$tool/usr/bin/patchelf" "${renames[@]}" "$library"
        # shellcheck disable=SC2016
        "$tool/usr/bin/patchelf" --force-rpath --set-rpath '$ORIGIN' "$library"
    done
}

# CHOLMOD's BLAS is OpenBLAS, since the licences forbid giving it MKL. Of Debian's three builds only the OpenMP one
# suits a guest: the serial one takes no locks, and the pthread one starts spinning threads as it loads.
gather_cholmod() {
    require_compiler
    local cholmod
    cholmod=$(dependencies libsuitesparse-dev | grep '^libcholmod') || fail "apt has no CHOLMOD"
    # shellcheck disable=SC2046
    unpack libsuitesparse-dev $(closure libopenblas0-openmp libmetis5 "$cholmod")
    build_shim ipld_cholmod "$root/usr/include/suitesparse" "$here/ipld_metis.c" \
        -L"$libraries/openblas-openmp" -Wl,--no-as-needed -lcholmod -l:libmetis.so.5 -l:libgomp.so.1 -l:libopenblas.so.0
    give_private_names
}

# With all four interface layers, since MKL_INTERFACE_LAYER may name any.
gather_mkl() {
    [[ $architecture == amd64 ]] || fail "MKL exists for x86-64 only"
    unpack libmkl-{rt,core,{intel,gf}-{lp64,ilp64},sequential,def,avx2,avx512,locale}
    find "$root" -name 'libmkl_*.so' -type f -exec cp {} "$stage" \;
}

# MPICH, with its launcher in a folder apart. UCX's plug-ins are left out, so ranks talk through shared memory and TCP.
gather_mpi() {
    require_compiler
    # shellcheck disable=SC2046
    unpack libmpich-dev mpich $(closure $(dependencies mpich | grep '^lib' | grep -v -e '-dev$'))
    build_shim ipld_mpi "$(dirname "$(find "$root" -name mpi.h -type f)")" -lmpich
    mkdir "$stage/launcher"
    cp "$here/mpiexec" "$root"/usr/bin/{mpiexec.hydra,hydra_pmi_proxy} "$stage/launcher"
    stage=$stage/launcher copy_loaded "$stage/launcher/mpiexec.hydra"
}

# The newest version of the C library that any of them asks for. Their package states it.
note_glibc() {
    readelf -V "$stage"/*.so* | sed -nE 's/.*Name: GLIBC_([0-9.]+).*/\1/p' | sort -uV | tail -1 >"$notices/GLIBC.txt"
}

"gather_$component"
note_glibc
finish
