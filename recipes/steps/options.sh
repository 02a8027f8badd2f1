# shellcheck shell=bash disable=SC2034,SC2154
# The command line that every run.sh shares. Part of recipe.sh.

show_help() {
  sed -n -e '1d' -e '/^#/!q' -e 's/^# \{0,1\}//p' "$0"
  cat <<EOF

options, as --flag VALUE or --flag=VALUE:
  --corpus DIR          the corpus (default: the one of the last run in WORK)
  --work DIR            where everything is written (default: work/$(basename "$recipe"))
  --stage N             redo stage N and those after it, even if they are up to date
  --stop-stage N        stop after stage N
  --test-subjects 2,4   test on these and train on the others, instead of cross-validating
  --folds N             folds of the cross-validation by subject; 0 leaves one subject out
  --seeds N             where the recipe has a stage for it, test with N seeds (default: 1)
  --jobs N              cores to use (default: all)
  --trials              treat each labelled segment as a pre-cut trial

Any flag of \`actdec train --help\` goes to the best system, on top of conf/best.toml; --preset replaces that file:
  --window-ms --overlap-ms --features --context --normalize --lda-dim --states --gaussians --topology
  --config --seed --preset ...

stages:
EOF
  sed -n 's/^ *stage \([0-9]*\) "\(.*\)"$/  \1  \2/p' "$0"
}

read_options() {
  local flag value
  corpus='' against='' finder='' unknown='' life='' watch_life='' bouts='' physio='' knee_pad='' leg_angles='' work=work/$(basename "$recipe") redo_from='' stop_stage='' test_subjects='' folds='' seeds='' jobs='' trials=''
  best_config=$recipe/conf/best.toml
  best_flags=()
  shown_command=("recipes/$(basename "$recipe")/run.sh") # for RESULTS.md, so without this machine's paths

  while [ $# -gt 0 ]; do
    flag=${1%%=*}
    case $1 in
      -h | --help) show_help && exit ;;
      --trials) trials=--trials && shown_command+=(--trials) && shift && continue ;;
      --?*=*) value=${1#*=} && shift ;;
      --?*) value=${2:-} && shift && case $value in '' | --*) value='' ;; *) shift ;; esac ;;
      *) fail "'$1' is not a flag. See --help." ;;
    esac
    [ -n "$value" ] || fail "$flag needs a value. See --help."
    take_option "$flag" "$value"
  done

  if [ -n "$redo_from" ] && [ -n "$stop_stage" ] && [ "$redo_from" -gt "$stop_stage" ]; then
    fail "--stage $redo_from comes after --stop-stage $stop_stage. Leave one of them out."
  fi
  [ -z "$folds" ] || [ -z "$test_subjects" ] || fail "--test-subjects makes a single fold. Leave out --folds."
  has_training_flags=${best_flags[*]+yes}
  [ -z "$best_config" ] || best_flags=(--config "$best_config" ${best_flags[@]+"${best_flags[@]}"})
  work=$(absolute "$work")
}

# require_listed FLAG VALUE: stop, unless the recipe's own help has this flag.
require_listed() { grep -q -e "^#.*$1 $2" "$0" || fail "this recipe takes no $1. See --help."; }

take_option() {
  case $1 in
    --stage | --stop-stage | --folds | --seeds | --jobs)
      case $2 in *[!0-9]*) fail "$1: got '$2'; give a whole number." ;; esac
      ;;
  esac
  case $1 in
    --corpus) corpus=$(absolute "$2") ;;
    --against) require_listed "$1" FILE && against=$(absolute "$2") ;;
    --finder) require_listed "$1" FILE && finder=$(absolute "$2") && shown_command+=("$1" "$(basename "$2")") ;;
    --unknown) unknown=$(absolute "$2") && shown_command+=("$1" DIR) ;;
    --life | --watch-life | --bouts | --physio | --knee-pad | --leg-angles)
      require_listed "$1" DIR
      case $1 in
        --life) life=$(absolute "$2") ;;
        --watch-life) watch_life=$(absolute "$2") ;;
        --bouts) bouts=$(absolute "$2") ;;
        --physio) physio=$(absolute "$2") ;;
        --knee-pad) knee_pad=$(absolute "$2") ;;
        --leg-angles) leg_angles=$(absolute "$2") ;;
      esac
      shown_command+=("$1" DIR)
      ;;
    --work) work=$2 ;;
    --stage) redo_from=$2 ;;
    --stop-stage) stop_stage=$2 ;;
    --jobs) jobs=$2 ;;
    --test-subjects) test_subjects=$2 && shown_command+=("$1" "$2") ;;
    --seeds) seeds=$2 && shown_command+=("$1" "$2") ;;
    --folds) folds=$2 && shown_command+=("$1" "$2") ;;
    --config | --lexicon | --grammar) best_flags+=("$1" "$(absolute "$2")") && shown_command+=("$1" "$(basename "$2")") ;;
    *) best_flags+=("$1=$2") && shown_command+=("$1" "$2") ;;
  esac
  # A config overrides a preset, so ours would undo the one that the user asked for.
  [ "$1" != --preset ] || best_config=''
}
