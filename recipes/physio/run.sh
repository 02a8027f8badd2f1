#!/usr/bin/env bash
# Count rehabilitation exercises, with a model for each person that is trained on three marked repetitions of each.
# --test-subjects chooses the people; nobody's data is used for anybody else.
#
# usage: recipes/physio/run.sh --corpus DIR [options]

# shellcheck source=../steps/recipe.sh
. "$(dirname "$0")/../steps/recipe.sh"
require_corpus 's*/e*/template_times.txt'
set_up

stage 0 "Write the manifests and the label files"
prepare_corpus
subjects=()
for folder in "$work"/prepared/s*; do
  [[ -n $test_subjects && ,$test_subjects, != *,${folder##*/s},* ]] || subjects+=("${folder##*/}")
done
[ -n "${subjects[*]:-}" ] || fail "--test-subjects: the corpus has none of the subjects $test_subjects."

stage 1 "Import"
for s in "${subjects[@]}"; do
  for part in templates tests; do step "${s}_$part" actdec import "$work/prepared/$s/$part/manifest.csv" "$work/${s}_$part"; done
done

stage 2 "Train on each person's templates"
for s in "${subjects[@]}"; do
  step "$s.actdec" actdec train "$work/${s}_templates" "$work/$s.actdec" ${jobs:+"--jobs=$jobs"} "${best_flags[@]}"
done

stage 3 "Decode the test recordings"
decoded=()
for s in "${subjects[@]}"; do
  step "${s}_decode" actdec decode "$work/$s.actdec" "$work/${s}_tests" --out "$work/${s}_decode" ${jobs:+"--jobs=$jobs"}
  decoded+=("$work/${s}_decode")
done
step decode run_script "$steps/join_results.py" "$work/decode" "${decoded[@]}"

stage 4 "Grade each repetition as correct, fast or of low amplitude"
grades=()
for s in "${subjects[@]}"; do
  step "$s.csv" actdec features "$work/${s}_templates" --out "$work/$s.csv" --grades "$work/prepared/$s/grades.csv" \
    --features movement --use '*acc*' --filter median:5
  step "$s.assessor" actdec assess "$work/$s.csv" --out "$work/$s.assessor" --per-label --classifier knn
  step "${s}_grades.tsv" actdec grade "$work/$s.assessor" "$work/${s}_tests" --segments "$work/${s}_decode" \
    --out "$work/${s}_grades.tsv"
  grades+=("$work/${s}_grades.tsv")
done
report_section grades.md "$recipe/local/grades.py" "${grades[@]}"

stage 5 "Score"
write_results_with "$recipe/local/results.py" "$work/decode" "$work/grades.md"
tests=()
for s in "${subjects[@]}"; do tests+=("$work/${s}_tests"); done
write_report decode "${tests[@]}"
