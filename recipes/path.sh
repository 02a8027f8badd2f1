# shellcheck shell=bash
# Source this, then call `use_actdec [EXTRA]`. It puts actdec on the PATH and sets $python to its interpreter.
# In a checkout it uses .venv, which it creates and keeps up to date; elsewhere, the actdec that is installed.
#
#   ACTDEC_PYTHON      the Python to create the environment with (default: the first on the PATH that is 3.11+)
#   ACTDEC_VENV        where the environment goes (default: .venv in the checkout)
#   ACTDEC_INSTALLED   if not empty, use the installed actdec even in a checkout, and install nothing

recipes_root=$(CDPATH='' cd "$(dirname "${BASH_SOURCE[0]}")" && pwd -P)
actdec_checkout=$(dirname "$recipes_root")

use_actdec() {
  if [ -n "${ACTDEC_INSTALLED:-}" ] || ! grep -qs '^name = "actdec"' "$actdec_checkout/pyproject.toml"; then
    find_installed_actdec
    return
  fi
  local venv
  venv=$(absolute "${ACTDEC_VENV:-$actdec_checkout/.venv}")
  python=$venv/bin/python
  export PATH="$venv/bin:$PATH"
  is_installed "$venv" "${1:-}" || (install_actdec "$venv" "${1:-}")
}

# The path counts too: an editable install points at it.
install_key() { echo "$actdec_checkout $(cksum <"$actdec_checkout/pyproject.toml")"; }

is_installed() {
  [ -x "$1/bin/python" ] && [ -x "$1/bin/actdec" ] && grep -qsxF "$(install_key) [$2]" "$1/installed"
}

# The list of what is installed is written last, so the next run finishes an install that was interrupted.
install_actdec() {
  local venv=$1 extra=$2 key done_before
  mkdir -p "$venv" || exit
  hold_lock "$venv/lock"
  is_installed "$venv" "$extra" && return
  key=$(install_key)
  done_before=$(grep -sF "$key" "$venv/installed" || true)
  rm -f "$venv/installed"
  echo "Installing actdec${extra:+[$extra]} into $venv" >&2
  "$python" -m pip --version >/dev/null 2>&1 || create_venv "$venv"
  "$python" -m pip install --quiet --disable-pip-version-check --editable "$actdec_checkout${extra:+[$extra]}" >&2 ||
    fail "pip could not install actdec into $venv. Mend what it reports above, and run this again."
  printf '%s\n' "$done_before" "$key []" "$key [$extra]" | sort -u >"$venv/installed"
}

create_venv() {
  local base
  rm -f "$1"/bin/python "$1"/bin/python3* # links, which venv would keep even if their target has gone
  for base in python3 python python3.{11..19}; do
    base=${ACTDEC_PYTHON:-$base}
    if "$base" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
      "$base" -m venv "$1" >&2 || fail "$base could not create $1. On Debian and Ubuntu, install python3-venv."
      return
    fi
  done
  fail "found no Python 3.11 or later${ACTDEC_PYTHON:+ at $ACTDEC_PYTHON}. Install one, or set ACTDEC_PYTHON to its path."
}

find_installed_actdec() {
  local script
  python=$(cat "$recipes_root/python-path" 2>/dev/null || true) # left by `actdec recipe`
  if [ -x "$python" ] && [ -x "$(dirname "$python")/actdec" ]; then
    PATH="$(dirname "$python"):$PATH"
    return
  fi
  script=$(command -v actdec) || fail "actdec is not on the PATH. Install it, or activate its environment."
  for python in "$(sed -n '1s/^#!\(.*python[0-9.]*\).*/\1/p' "$script")" "$(dirname "$script")/python" python3; do
    "$python" -P -c 'import actdec' 2>/dev/null && return
  done
  fail "found no Python that imports actdec. Activate the environment that holds $script."
}

# Wait for the lock, and keep it until this shell ends. One whose owner has died is taken over.
hold_lock() {
  local owner told=
  until (set -o noclobber && echo $$ >"$1") 2>/dev/null; do
    [ -w "$(dirname "$1")" ] || fail "cannot write to $(dirname "$1"). Check its permissions."
    sleep 1
    owner=$(cat "$1" 2>/dev/null) || continue
    if [ "$owner" = $$ ] || ! kill -0 "$owner" 2>/dev/null; then
      rm -f "$1"
    elif [ -z "$told" ]; then
      echo "Waiting for process $owner, which holds $1" >&2
      told=yes
    fi
  done
  held_lock=$1
  trap 'rm -f "$held_lock"' EXIT
}

absolute() {
  case $1 in
    /*) printf '%s\n' "$1" ;;
    *) printf '%s\n' "$PWD/$1" ;;
  esac
}

fail() {
  printf '%s: error: %s\n' "$(basename -- "$0")" "$1" >&2
  exit 1
}
