#!/usr/bin/env bash
# The shell that runs one page, as the first process of namespaces of its own. It has no network but
# loopback, and of the machine's disk it can write only to the folder that it is given. That holds
# the page's `steps`, its `hosts` file, and `work`, where the commands run.
set -euo pipefail

ip link set lo up
hostname localhost
mount --bind "$1" "$1"
mount --bind "$1/hosts" /etc/hosts
# The sockets of the machine's services are here.
mount --types tmpfs none /run
mount --options remount,bind,ro /

export HOME=$1/home TMPDIR=$1/tmp WATCHED=$1/watched
unset XDG_CACHE_HOME
mkdir "$HOME" "$TMPDIR" "$WATCHED"
cd "$1/work"

# Ends what shim.py watches, and fails if any of that has failed by itself.
stop_servers() {
    local record
    for record in "$WATCHED"/[0-9]*; do
        [[ -e $record ]] || continue
        kill "${record##*/}" 2>/dev/null || true
        while kill -0 "${record##*/}" 2>/dev/null; do sleep 0.02; done
        rm "$record"
    done
    if [[ -e $WATCHED/failed ]]; then
        cat "$WATCHED/failed"
        exit 1
    fi
}

# shellcheck source=/dev/null
source "$1/steps"
stop_servers
