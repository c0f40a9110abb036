#!/bin/sh
# Keeps a controller running. Its other half is cli/controller/launcher.ts.
# An upgrade may rewrite this file while it runs, so all is in functions, which sh reads whole.

# How a controller exits, besides 0 and the code of a refusal.
RESTART=10 CRASHED=70 REPLACED=75
# Seconds. A controller that ran for GOOD_RUN is started again at once.
PAUSES='0 0.25 0.5 1 2 4 8 10' GOOD_RUN=10

main() {
  home=$1
  shift
  after='' child='' stops=0 signal=TERM leaving='' pauses=$PAUSES
  # Commands in the background get no standard input unless they are handed one.
  { command exec 8<&0; } 2>/dev/null || exec 8</dev/null
  prepare || exit
  trap_signals
  write_pid_file

  while :; do
    run_controller "$@"
    case $status in
    0) exit 0 ;;
    "$REPLACED") exit 1 ;;
    esac
    [ -n "$after" ] || exit_if_never_up
    [ "$status" = "$RESTART" ] && after=restart || after=crash
    is_ending || [ "$after" = restart ] || back_off
    is_ending || prepare
    is_ending && finish "$@"
  done
}

# Servers may be running, and an old controller is better for them than none.
prepare() {
  sh "$home/bin/prepare.sh" 8<&- && return
  [ -f "$home/dist/domain.cjs" ] || return 1
  say ERROR "Reeve could not be built. Using the last build, which lacks the changes made since."
}

# A signal to the process group reaches the controller by itself. Passing it on as SIGALRM lets the
# controller see that both are one request. The controller sends SIGALRM here when it begins to stop.
trap_signals() {
  trap 'stop INT' INT
  trap 'stop TERM' TERM
  if [ -t 1 ]; then trap 'stop HUP' HUP; else trap 'woken=1' HUP; fi
  trap 'woken=1 leaving=1; pass_on USR2' USR2
  trap 'woken=1 stopping=1' ALRM
  trap 'woken=1' PIPE
  stopping=''
}

stop() {
  woken=1 stopping=1 signal=$1 stops=$((stops + 1))
  pass_on ALRM
}

pass_on() {
  [ -z "$child" ] || kill -s "$1" "$child" 2>/dev/null
}

is_ending() {
  [ -n "$stopping$leaving" ]
}

# Servers inherit the environment, and a WildFly among them would take the file for its own.
write_pid_file() {
  pid_file=${LAUNCH_JBOSS_IN_BACKGROUND:+$JBOSS_PIDFILE}
  unset LAUNCH_JBOSS_IN_BACKGROUND JBOSS_PIDFILE
  [ -n "$pid_file" ] || return 0
  # The file of a launcher that runs is not for a second one, which is about to be refused.
  if { read -r other <"$pid_file" && grep -q launcher.sh "/proc/$other/cmdline"; } 2>/dev/null; then return 0; fi
  echo $$ >"$pid_file" && trap 'rm -f "$pid_file"' EXIT
}

run_controller() {
  read_clock
  began=$now told=$stops
  # Left alone, V8 grows its young generation during the start, and an idle controller keeps 8 MiB more.
  REEVE_LAUNCHER_PID=$$ REEVE_LAUNCHER_AFTER=$after REEVE_LAUNCHER_STOPS=$told \
    node --max-semi-space-size=2 "$home/dist/domain.cjs" "$@" <&8 8<&- &
  missed=$stops child=$!
  [ "$missed" = "$told" ] || pass_on ALRM
  [ -z "$leaving" ] || [ -n "$stopping" ] || pass_on USR2
  wait_for_child
}

# A trap ends `wait` with a status above 128, as the child's death by a signal does.
wait_for_child() {
  status=''
  while :; do
    woken=''
    wait "$child" 2>/dev/null
    result=$?
    [ "$result" = 127 ] && [ -n "$status" ] && break
    status=$result
    [ -n "$woken" ] && [ "$status" -gt 128 ] || break
  done
  child=''
}

exit_if_never_up() {
  case $status in
  "$RESTART" | "$CRASHED") return ;;
  esac
  [ "$status" -gt 128 ] || exit "$status"
  [ "$stops" -gt 0 ] || return
  case $(kill -l "$status") in
  INT | TERM | HUP | ALRM)
    # It had not yet begun to listen for signals, so it has touched nothing.
    [ -z "$pid_file" ] || [ "$(cat "$pid_file")" != $$ ] || rm -f "$pid_file"
    trap - "$signal"
    kill -s "$signal" $$
    ;;
  esac
}

back_off() {
  read_clock
  [ $((now - began)) -lt "$GOOD_RUN" ] || pauses=$PAUSES
  pause=${pauses%% *} pauses=${pauses#* }
  [ "$pause" = 0 ] && when=now || when="in $pause s"
  say ERROR "The controller $(fate). Its servers go on running. Starting it again $when."
  sleep "$pause" >/dev/null 2>&1 8<&- &
  child=$!
  is_ending && pass_on ALRM
  wait_for_child
}

# There is no controller, and the operator wants none. Servers are stopped by one that does nothing else.
finish() {
  if [ -z "$stopping" ]; then
    say INFO "Exiting. The servers go on running."
    exit 0
  fi
  after=stop
  run_controller "$@"
  [ "$status" = 0 ] && exit 0
  say ERROR "The servers could not be stopped, and may still be running. To stop them, start domain.sh and press Ctrl-C."
  exit 1
}

fate() {
  if [ "$status" -gt 128 ]; then echo "was killed by SIG$(kill -l "$status")"; else echo "has failed"; fi
}

read_clock() {
  IFS=. read -r now _ </proc/uptime
}

say() {
  printf '%s %-5s %s\n' "$(date +%T)" "$1" "$2" >&2
}

main "$@"
