# Sourced by the other scripts. Sets $root and $venv, and defines `ensure_venv [EXTRA]`, which makes
# .venv on first use and installs again when pyproject.toml changes. All it says goes to standard error.
root=$(CDPATH='' cd -- "$(dirname -- "$(readlink -f -- "$0")")/.." && pwd)
venv=$root/.venv

find_python() {
    for python in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            return
        fi
    done
    echo "Hearthwise needs Python 3.11 or later on PATH." >&2
    exit 1
}

ensure_venv() {
    stamp=$venv/installed${1:+-$1}
    wanted="$root $(cksum <"$root/pyproject.toml")"
    [ "$(cat "$stamp" 2>/dev/null)" = "$wanted" ] && return
    find_python
    "$python" "$root/scripts/_install.py" "$stamp" "$wanted" "$root${1:+[$1]}" >&2 </dev/null
}
