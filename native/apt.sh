# shellcheck shell=bash
# Shared by the scripts that gather native libraries from the machine's own apt sources. It needs no root:
# packages are unpacked in a scratch folder, and the system's apt state is left alone.
#
#   . apt.sh COMPONENT OUT    then fill $stage from $root, and call finish to make it OUT/COMPONENT
#
# IPLD_ARCHITECTURE (amd64 or arm64) and IPLD_RELEASE (a code name) ask for another system's libraries than this one's.

# The output of apt and readelf is read below, so it must not be translated.
export LC_ALL=C LANGUAGE=

component=$1
out=$(realpath -m "$2")
work=$out/.apt
root=$work/$component
stage=$out/.$component.partial
notices=$stage/licenses/$component

fail() {
    echo "$component: $*" >&2
    exit 1
}

private_apt() {
    "$1" -o Dir::Etc::sourcelist=/dev/null -o Dir::Etc::sourceparts="$work/sources" \
        -o Dir::State::lists="$work/lists" -o Dir::Cache="$work/cache" -o Dir::State::status=/dev/null \
        -o APT::Sandbox::User="$(id -un)" -o Acquire::Retries=3 -o Acquire::Languages=none \
        -o APT::Architecture="$architecture" -o APT::Architectures="$architecture" -o Acquire::http::Timeout=20 \
        -o Dir::Etc::preferences="$work/preferences" -o Dir::Etc::preferencesparts=/dev/null -o APT::Default-Release= \
        -o Acquire::IndexTargets::deb::DEP-11::DefaultEnabled=false "${@:2}"
}

# Copies the source entries for this release, with the component that holds MKL switched on. A suite such as "stable" may have moved on to
# a release that needs a newer C library, so it is replaced by the code name. Some entries may be a third party's, and dead. So a failed
# update is no fault in itself, and the distribution's own packages come first.
update_lists() {
    local own release components=main\ non-free origin=Debian list parts
    own=$(. /etc/os-release && echo "${UBUNTU_CODENAME:-${DEBIAN_CODENAME:-${VERSION_CODENAME:-}}}")
    release=${IPLD_RELEASE:-$own}
    if grep -qi ubuntu /etc/os-release; then components="main universe multiverse" origin=Ubuntu; fi
    local suite="($own|(old)*stable|testing)(-(updates|security))?"
    eval "$(apt-config shell list Dir::Etc::sourcelist/f parts Dir::Etc::sourceparts/d)"
    mkdir -p "$work/sources" "$work/lists/partial" "$work/cache"
    for file in "$parts"/*.sources; do
        if [[ -f $file ]]; then cat "$file" && echo; fi
    done | sed -E "/^Suites:/s/[[:space:]]$suite\b/ $release\3/g" | awk -v RS= -v ORS='\n\n' "/Suites:[^\n]* $release/" |
        sed "s/^Components:.*/Components: $components/; s/^Types:.*/Types: deb/; /^Architectures/d" >"$work/sources/system.sources"
    { cat "$list" "$parts"/*.list 2>/dev/null || true; } |
        sed -nE "s/arch=[^] ]*//; s/^(deb[[:space:]].*)[[:space:]]$suite[[:space:]].*/\1 $release\4 $components/p" |
        sort -u >"$work/sources/system.list"
    printf 'Package: *\nPin: release o=%s\nPin-Priority: 600\n' "$origin" >"$work/preferences"
    private_apt apt-get -qq update >"$work/update.log" 2>&1 || true
    private_apt apt-cache show libc6 >/dev/null 2>&1 || { cat "$work/update.log" >&2 && fail "no apt source has the packages of $release"; }
}

dependencies() {
    private_apt apt-cache depends --important "$1" | awk '$1 == "Depends:" && $2 !~ /^</ { print $2 }'
}

# The packages named and all that they need, but for what every machine with .NET already has.
closure() {
    private_apt apt-get -s --no-install-recommends install "$@" | awk '$1 == "Inst" { print $2 }' | grep -vE '^(libc6|libgcc-s1|libstdc\+\+6)$'
}

unpack() {
    mkdir -p "$root" "$notices"
    (cd "$root" && private_apt apt-get -qq download "$@")
    for package in "$root"/*.deb; do dpkg-deb -x "$package" "$root"; done
    for notice in "$root"/usr/share/doc/*/copyright; do
        if [[ -f $notice ]]; then cp "$notice" "$notices/$(basename "$(dirname "$notice")").txt"; fi
    done
    # The notices refer to these texts by path, and the list names the sources that the GPL entitles users to.
    { grep -ohE '/usr/share/common-licenses/[A-Za-z0-9.-]*[A-Za-z0-9]' "$notices"/* || true; } | sort -u |
        while read -r text; do
            if [[ -f $text ]]; then cp "$text" "$notices/$(basename "$text").txt"; fi
        done
    for package in "$root"/*.deb; do
        dpkg-deb -W --showformat='${Package} ${Version} (source package ${source:Package} ${source:Version})\n' "$package"
    done >"$notices/PACKAGES.txt"
    libraries=$root/usr/lib/$triplet
}

needed() {
    readelf -d "$1" | sed -nE 's/.*\(NEEDED\).*\[(.*)\]$/\1/p'
}

# Copies into the stage every library that this one loads, but for the C and C++ runtimes. Whatever this machine happens to have plays no part.
copy_loaded() {
    local name folder
    for name in $(needed "$1" | grep -vE '^(ld-linux.*|lib(c|m|dl|rt|pthread|resolv|util|gcc_s|stdc\+\+)\.so.*)$'); do
        if [[ -e $stage/$name ]]; then continue; fi
        for folder in "$libraries/openblas-openmp" "$libraries" "$root/lib/$triplet" "$root/usr/lib" ""; do
            if [[ -e $folder/$name ]]; then break; fi
        done
        [[ -n $folder ]] || fail "$name is needed, and was not fetched"
        cp -L "$folder/$name" "$stage/$name"
        copy_loaded "$stage/$name"
    done
}

finish() {
    rm -rf "${out:?}/$component"
    mv "$stage" "$out/$component"
}

command -v apt-get >/dev/null || fail "there is no apt on this machine"
architecture=${IPLD_ARCHITECTURE:-$(dpkg --print-architecture)}
case $architecture in
amd64) triplet=x86_64-linux-gnu ;;
arm64) triplet=aarch64-linux-gnu ;;
*) fail "only amd64 and arm64 are served, not $architecture" ;;
esac
rm -rf "$root" "$stage"
trap 'rm -rf "$root" "$stage"' EXIT
update_lists
