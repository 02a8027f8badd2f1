#!/usr/bin/env bash
# Set up the environment as the recipes do, and run pytest on all cores, with any arguments. `-n 0` uses one process.
set -euo pipefail

# shellcheck source=../recipes/path.sh
. "$(dirname "$0")/../recipes/path.sh"
use_actdec dev
cd "$actdec_checkout"
unset PYTHONDONTWRITEBYTECODE # the tests start Python hundreds of times
exec "$python" -m pytest --numprocesses auto --dist worksteal "$@"
