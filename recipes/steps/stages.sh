# shellcheck shell=bash disable=SC2154
# Stages and their steps: what runs, and what is reused. Part of recipe.sh.

current_stage=0
made_in_this_run=' '

# stage N TITLE
stage() {
  [ -z "$stop_stage" ] || [ "$1" -le "$stop_stage" ] || exit 0
  current_stage=$1
  printf '\n== Stage %s: %s\n' "$1" "$2" >&2
}

# step NAME COMMAND...
# Run the command that makes WORK/NAME, unless that is up to date: the same words, the same files behind every
# absolute path among them, the same actdec, and an output that nobody has touched.
step() {
  local name=$1 output=$work/$1 stamp=$work/stamps/$1 inputs
  shift
  was_made "$name" && return
  made_in_this_run+="$name "

  inputs=$(run_script "$steps/fingerprint.py" inputs "$work" "$output" "$@")
  if [ -z "$redo_from" ] || [ "$current_stage" -lt "$redo_from" ]; then
    if [ "$(cat "$stamp" 2>/dev/null)" = "$inputs $(run_script "$steps/fingerprint.py" output "$output")" ]; then
      echo "$name: up to date" >&2
      return
    fi
    [ -z "$redo_from" ] || echo "$name: missing or out of date, so it is made although --stage is $redo_from" >&2
  fi
  if ! was_made RESULTS.md; then # an earlier run's would now be out of date
    clear_output RESULTS.md
    [ ! -e "$work/stamps/report.html" ] || clear_output report.html
  fi
  clear_output "$name"
  echo "$name: running" >&2
  logged "$name" "$@"
  echo "$inputs $(run_script "$steps/fingerprint.py" output "$output")" >"$stamp"
}

was_made() { [[ $made_in_this_run == *" $1 "* ]]; }

# Only what has a stamp was made by a recipe, and may be deleted, unless someone has changed it since.
clear_output() {
  local made kept
  made=$(cat "$work/stamps/$1" 2>/dev/null || true)
  if [ -e "$work/$1" ] && [ -n "$made" ] && [ "${made#* }" != "$(run_script "$steps/fingerprint.py" output "$work/$1")" ]; then
    mkdir -p "$work/edited"
    kept=$(mktemp -d "$work/edited/XXXXXX")
    mv "$work/$1" "$kept"
    echo "$1: was changed after it was made, and is moved to $kept" >&2
  fi
  if [ -e "$work/$1" ] && [ ! -e "$work/stamps/$1" ]; then
    fail "$work/$1 is in the way, and no recipe made it. Move it, or choose another --work."
  fi
  : >"$work/stamps/$1"
  rm -rf "${work:?}/$1"
}

# All output goes to the log, and the messages to the terminal as well.
logged() {
  local log=$work/log/$1.log
  shift
  { printf '%q ' "$@" && echo; } >"$log"
  # shellcheck disable=SC2094 # both append
  { "$@" >>"$log"; } 2>&1 | tee -a "$log" >&2 || fail "stage $current_stage failed. Its log is $log"
}

# run_script FILE.py ARGUMENT...: with `steps` importable, and no bytecode left beside it.
run_script() {
  PYTHONPATH=$(dirname "$steps")${PYTHONPATH:+:$PYTHONPATH} "$python" -B -P "$@"
}
