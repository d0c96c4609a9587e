#!/bin/sh
# memcheck.sh LIBDIR: runs the programs of tests/c under valgrind, against the shared library in LIBDIR.
# It fails on any error and on any block that is lost. Valgrind hides AVX-512, so those kernels do not run.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
cp "$1/libgridspline.so" "$work/libgridspline.so.0"
cd "$work"
export LD_LIBRARY_PATH="$work"
# thread_count.c needs a count that its one batch can use.
export GSPL_NUM_THREADS=3

build() { # the program, then more flags
    name=$1
    shift
    ${CC:-cc} -std=c99 -O2 -g -I"$project/include" "$project/tests/c/$name.c" -o "$name" \
        -pthread -Wl,--as-needed libgridspline.so.0 "$@" -lm -ldl
}

# Valgrind runs one thread at a time, so without fair turns the workers might get no share of a call.
failed=
run() { # more options for valgrind, then the command
    echo "$*"
    valgrind -q --vgdb=no --error-exitcode=9 --fair-sched=try --leak-check=full --show-leak-kinds=definite,indirect \
        --errors-for-leak-kinds=definite,indirect "$@" || failed="$failed, $*"
}

# A forked child has lost its parent's other threads, and with them the only pointers to their memory.
run_forking() { run --leak-check=no "$@"; }

for source in "$project"/tests/c/*.c; do
    name=$(basename "$source" .c)
    case $name in
    # Valgrind does not raise floating-point traps, which is why the host `traps` is left out as well.
    traps) ;;
    # Nor does it round in other modes.
    rounding) ;;
    hosts)
        build hosts
        for host in plain stack memory; do run ./hosts $host; done
        run_forking ./hosts fork
        ;;
    fork) build fork; run_forking ./fork ;;
    fuzz) build fuzz; run ./fuzz calls 0 500; run ./fuzz loader 0 500 ;;
    gsl) build gsl -lgsl -lgslcblas; run ./gsl ;;
    bound)
        build bound -fopenmp
        export OMP_PROC_BIND=true OMP_PLACES=threads
        run ./bound
        unset OMP_PROC_BIND OMP_PLACES
        ;;
    *) build "$name"; run "./$name" ;;
    esac
done
[ -z "$failed" ] || { echo "Failed under valgrind:${failed#,}" >&2; exit 1; }
