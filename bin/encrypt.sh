#!/bin/sh
home=$(dirname "$(readlink -f "$0")")/..
sh "$home/bin/prepare.sh" || exit
exec node "$home/dist/encrypt.cjs" "$@"
