#!/usr/bin/env bash
# Runs a program on two ranks, each in a network namespace of its own, with a virtual wire between them. It needs no root, and leaves
# nothing behind. The last line on standard error is the number of bytes that crossed the wire.
#
#   two-hosts.sh MPIEXEC PROGRAM ARGUMENTS...
set -euo pipefail
self=$(realpath "$0")
PATH=$PATH:/usr/sbin:/sbin:$(dirname "$self")/../artifacts/tools/iproute

case ${TWO_HOSTS_STAGE:-} in
"")
    TWO_HOSTS_STAGE=inside exec unshare --user --map-root-user --net --mount "$self" "$@"
    ;;
inside)
    mount -t tmpfs tmpfs /run
    for host in 1 2; do ip netns add "192.0.2.$host"; done
    ip link add wire netns 192.0.2.1 type veth peer name wire netns 192.0.2.2
    for host in 192.0.2.1 192.0.2.2; do
        ip -n "$host" address add "$host/24" dev wire
        ip -n "$host" link set wire up
        ip -n "$host" link set lo up
    done

    # The kernel takes up to a second to report both ends as up, and UCX passes over a wire that is not.
    for _ in {1..100}; do
        if [[ $(ip -n 192.0.2.1 -brief link show wire) == *" UP "* && $(ip -n 192.0.2.2 -brief link show wire) == *" UP "* ]]; then break; fi
        sleep 0.1
    done

    # The namespaces still share memory, so the ranks are told that they do not.
    TWO_HOSTS_STAGE=remote UCX_TLS=tcp,self ip netns exec 192.0.2.1 \
        "$1" -launcher rsh -launcher-exec "$self" -iface wire -hosts 192.0.2.1,192.0.2.2 -n 2 "${@:2}"
    ip netns exec 192.0.2.1 cat /sys/class/net/wire/statistics/tx_bytes >&2
    ;;
remote)
    # The launcher calls this as it would rsh.
    exec ip netns exec "$1" sh -c "${*:2}"
    ;;
esac
