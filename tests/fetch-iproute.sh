#!/usr/bin/env bash
# Unpacks Debian's ip command into OUT/iproute, for two-hosts.sh on a machine that lacks it.
#
#   fetch-iproute.sh OUT
set -euo pipefail
# shellcheck source=native/apt.sh
. "$(dirname "$0")/../native/apt.sh" iproute "${1:?usage: fetch-iproute.sh OUT}"

# shellcheck disable=SC2046
unpack $(closure iproute2)
cp "$(find "$root" -path '*bin/ip' -type f)" "$stage/ip.bin"
copy_loaded "$stage/ip.bin"
cat >"$stage/ip" <<'END'
#!/bin/sh
here=$(dirname "$0")
exec "$(ldd "$here/ip.bin" | awk '/ld-linux/ { print $1 }')" --library-path "$here" "$here/ip.bin" "$@"
END
chmod +x "$stage/ip"
finish
