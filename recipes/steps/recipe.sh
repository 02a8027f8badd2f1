# shellcheck shell=bash
# What every run.sh sources. It reads that script's command line, and gives it the steps below.
# Written for bash 3.2, in which an empty array counts as unset.

set -euo pipefail
recipe=$(CDPATH='' cd "$(dirname "$0")" && pwd -P)
steps=$(CDPATH='' cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
tested=()         # the folder of every system made so far
reported=()       # what goes into RESULTS.md, as arguments of results.py
false_set_rows=() # as arguments of false_sets.py

# shellcheck source=../path.sh
. "$steps/../path.sh"
# shellcheck source=options.sh
. "$steps/options.sh"
# shellcheck source=stages.sh
. "$steps/stages.sh"
read_options "$@"

# require_corpus PATTERN: stop, with the recipe's help on its corpus, unless something in --corpus matches.
require_corpus() {
  [ -n "$corpus" ] || corpus=$(cat "$work/stamps/last-corpus" 2>/dev/null || true)
  require_files --corpus "$corpus" "$1"
  corpus=$(cd "$corpus" && pwd -P)
}

# require_files FLAG DIR PATTERN: the same, for the folder of any flag.
require_files() {
  local problem=''
  if [ -z "$2" ]; then
    problem="this recipe needs $1 DIR."
  elif [ ! -d "$2" ]; then
    problem="$1: $2 is not a folder."
  elif ! (cd "$2" && compgen -G "$3" >/dev/null); then
    problem="$1: $2 holds no $3."
  fi
  [ -z "$problem" ] || fail "$problem"$'\n\n'"$(cat "$recipe/local/corpus.txt")"
}

# set_up [EXTRA]: install actdec if need be, check the training flags, and take WORK for this run.
set_up() {
  use_actdec "${1:-}"
  check_flags /dev/null
  mkdir -p "$work/log" "$work/stamps"
  work=$(cd "$work" && pwd -P)
  hold_lock "$work/stamps/lock"
  printf '%s\n' "$corpus" >"$work/stamps/last-corpus"
}

# check_flags DATA: with a data directory, also the activities that they name.
check_flags() {
  actdec train --check-flags ${jobs:+"--jobs=$jobs"} "${best_flags[@]}" "$1" MODEL
}

# data_step NAME COMMAND...: one that needs only signals, labels and scores, and so outlasts a change to our models.
data_step() { ACTDEC_STEP_SOURCES="steps base cli toolkit frontend decoder/corpus decoder/scoring" step "$@"; }

# prepare_corpus [SCRIPT]: the corpus -> WORK/prepared/manifest.csv, by default with the recipe's local/prepare.py.
# shellcheck disable=SC2120 # the argument is optional
prepare_corpus() {
  data_step prepared run_script "${1:-$recipe/local/prepare.py}" "$work/prepared" ${corpus:+"$corpus"}
}

# to_file FILE COMMAND...: for a step whose command prints its result.
to_file() { "${@:2}" >"$1"; }

# import_manifest MANIFEST [FLAG...] -> WORK/data
import_manifest() {
  data_step data actdec import "$@" "$work/data"
  check_flags "$work/data"
}

# import_other NAME SCRIPT ARGUMENT...: a further corpus, which the script prepares -> WORK/NAME_data
import_other() {
  data_step "$1_prepared" run_script "$2" "$work/$1_prepared" "${@:3}"
  data_step "$1_data" actdec import "$work/$1_prepared/manifest.csv" "$work/$1_data"
}

# crossval NAME FLAG... -> WORK/NAME
crossval() { crossval_of data "$@"; }

# crossval_of DATA NAME FLAG...: the same, on WORK/DATA.
crossval_of() {
  step "$2" actdec crossval "$work/$1" --out "$work/$2" ${jobs:+"--jobs=$jobs"} ${trials:+"$trials"} "${@:3}"
  tested+=("$work/$2")
}

# train_model NAME FLAG... -> WORK/NAME, trained on all the data
train_model() {
  step "$1" actdec train "$work/data" "$work/$1" ${jobs:+"--jobs=$jobs"} ${trials:+"$trials"} "${@:2}"
}

# report NAME TITLE: give WORK/NAME a row and a section in RESULTS.md.
report() {
  reported+=(--system "$work/$1" "$2")
}

# report_section NAME SCRIPT ARGUMENT...: a section of RESULTS.md, which the script writes to WORK/NAME.
report_section() {
  step "$1" run_script "$2" "$work/$1" "${@:3}"
  reported+=(--section "$work/$1")
}

# on_unseen_subjects NAME FLAG...
on_unseen_subjects() { on_unseen_subjects_of data "$@"; }

# on_unseen_subjects_of DATA NAME FLAG...
on_unseen_subjects_of() {
  crossval_of "$1" "$2" ${test_subjects:+"--test-subjects=$test_subjects"} ${folds:+"--folds=$folds"} "${@:3}"
}

# test_system NAME TITLE FLAG...: test it on unseen subjects, and report it.
test_system() {
  on_unseen_subjects "$1" "${@:3}"
  report "$1" "$2"
}

# test_rung N: a step from the paper's system, which is 0, to the best with no network, which is 4 -> WORK/NAME
test_rung() {
  local plain=(--preset gmm --mmi off) unadapted=(--sat 0 --adapt 0)
  case $1 in
    0) test_system paper "Paper preset" --preset paper ;;
    1) test_system derived "Derived settings" "${plain[@]}" "${unadapted[@]}" --span 0 --garbage 0 --second-pass off ;;
    2) test_system span "Span, garbage model and threshold" "${plain[@]}" "${unadapted[@]}" ;;
    3) test_system sat "Speaker-adaptive training" "${plain[@]}" --sat 1 --adapt 3 ;;
    4) test_system gmm "Mixtures alone" --preset gmm ;;
  esac
}

# forest_step NAME DATA LIKE: it is kept while the folds of LIKE stay the same, whatever their models.
forest_step() {
  data_step "$1" run_script "$steps/forest.py" "$2" "$(cut -f2 "$3/folds.tsv" | sed 1d)" "$work/$1" ${jobs:+"--jobs=$jobs"}
}

# test_forest LIKE: the baseline, on the folds of the system LIKE.
test_forest() {
  forest_step forest "$work/data" "$work/$1"
  report forest "Forest baseline"
}

# test_false_sets SYSTEM OTHER TITLE: decode a further corpus that holds no exercise -> WORK/SYSTEM_on_OTHER
test_false_sets() {
  step "$1_on_$2" run_script "$steps/decode_dealt.py" "$work/$1_on_$2" "$work/$2_data" "$work/$1" ${jobs:+"--jobs=$jobs"}
  note_false_sets "$1_on_$2" "$2_data" "$3"
}

# note_false_sets DECODED DATA TITLE: a row in the table of false sets.
note_false_sets() {
  false_set_rows+=(--row "$work/$1" "$work/$2" "$3")
}

# report_false_sets [NAME TITLE]: the rows noted since the last time, if any, as a section of RESULTS.md.
# shellcheck disable=SC2120 # the arguments are optional
report_false_sets() {
  [ -n "${false_set_rows[*]+any}" ] || return 0
  report_section "false_sets${1:+_$1}.md" "$steps/false_sets.py" "${false_set_rows[@]}" ${2:+"--title=$2"}
  false_set_rows=()
}

# Whether a network can be trained here. With --preset gmm, a recipe does without.
has_jax() {
  "$python" -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("jax"))' && return
  echo 'The plain network is left out, since JAX is not installed.' >&2
  return 1
}

# test_plain_network [FLAG...]: the rival, a convolutional network with class labels and a switching penalty.
# shellcheck disable=SC2120 # the flags are optional
test_plain_network() {
  has_jax || return 0
  test_system plain "Plain network" --config "$steps/plain_network.toml" "$@"
}

# test_seeds NAME FLAG...: with --seeds N, the system NAME again with other seeds, which also deal other folds.
test_seeds() {
  local seed runs=("$work/$1")
  for ((seed = 1; seed < ${seeds:-1}; seed++)); do
    on_unseen_subjects "$1_seed$seed" "${@:2}" "--seed=$seed"
    runs+=("$work/$1_seed$seed")
  done
  [ "${#runs[@]}" = 1 ] || report_section seeds.md "$steps/seeds.py" "$work/data" "${runs[@]}"
}

# show_scores NAME [FLAG...]
show_scores() {
  actdec score "$work/data" "$work/$1" ${trials:+"$trials"} "${@:2}" | tee "$work/log/score.log"
}

# Everything reported so far -> WORK/RESULTS.md
write_results() {
  write_results_with "$steps/results.py" "$work/data" --about "$recipe/local/about.md" ${trials:+"$trials"} "${reported[@]}"
}

# write_results_with SCRIPT ARGUMENT...: for a recipe whose results have a form of their own.
write_results_with() {
  clear_output RESULTS.md
  made_in_this_run+="RESULTS.md "
  run_script "$1" "$work/RESULTS.md" "${@:2}" --command "${shown_command[@]}" ${corpus:+--corpus DIR}
}

# write_report NAME [DATA...]: WORK/NAME as a page, WORK/report.html
write_report() {
  local data=("${@:2}")
  step report.html actdec report "${data[@]:-$work/data}" "$work/$1" --out "$work/report.html" --title "$(basename "$recipe")"
  echo "Open $work/report.html"
}
