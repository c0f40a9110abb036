#!/bin/sh
home=$(dirname "$(readlink -f "$0")")/..
sh "$home/bin/prepare.sh" || exit
# Left alone, V8 grows its young generation during the start, and an idle controller keeps 8 MiB more.
exec node --max-semi-space-size=2 "$home/dist/domain.cjs" "$@"
