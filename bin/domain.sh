#!/bin/sh
home=$(dirname "$(readlink -f "$0")")/..
for word; do
  case $word in
  --check | --help | -h | --version | -version | -v | -V)
    sh "$home/bin/prepare.sh" || exit
    exec node "$home/dist/domain.cjs" "$@"
    ;;
  esac
done
# `domain.sh &` in a script starts with SIGINT ignored, and a shell that started so cannot trap it.
env --default-signal=INT true 2>/dev/null && exec env --default-signal=INT sh "$home/bin/launcher.sh" "$home" "$@"
exec sh "$home/bin/launcher.sh" "$home" "$@"
