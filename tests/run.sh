#!/bin/sh
# Set up a virtual environment (VENV, or .venv) and run the tests. Arguments go to pytest.
set -eu
cd "$(dirname "$0")/.."
venv=${VENV:-.venv}
python3 -m venv "$venv"
"$venv/bin/pip" install --quiet --editable ".[test]"
export OPENBLAS_NUM_THREADS=1  # the tests already use the cores
exec "$venv/bin/pytest" --quiet --numprocesses auto --maxprocesses 4 --dist worksteal "$@"
