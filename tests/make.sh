#!/bin/sh
# make.sh paths|targets|prefixes LIBDIR: tries the Makefile in a scratch copy of the checkout.
# The library is not compiled: cargo is a stand-in that copies the one installed in LIBDIR, or builds a crate of one line.
# shellcheck disable=SC2016 # Dollars in single quotes are part of the odd names.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
python=${PYTHON:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
work=$(cd -P "$work" && pwd)
cp "$2/libgridspline.so" "$2/libgridspline.a" "$work"
unset MAKEFLAGS MAKELEVEL PREFIX LIBDIR INCLUDEDIR DATADIR DESTDIR LD_LIBRARY_PATH PKG_CONFIG_SYSROOT_DIR GRIDSPLINE_BUNDLE
unset CARGO_TARGET_DIR CARGO_BUILD_TARGET CARGO_BUILD_TARGET_DIR CARGO_BUILD_BUILD_DIR GIT_DIR GIT_WORK_TREE GIT_INDEX_FILE
unset CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER
real_cargo=${CARGO:-cargo}

# Cargo cannot build under a colon, but a prefix may hold one.
odd=' a'\''b"c&d|e,f%g#h$i$(j)k*?[l]{m};`\né=@VERSION@ '
odder=$odd':\#${o}\ '

fail() {
    printf '%s\n' "$*" >&2
    exit 1
}
same() { [ "$1" = "$2" ] || fail "found \"$1\", expected \"$2\""; }
exists() { [ -s "$1" ] || fail "$1 is missing or empty"; }
differ() { if cmp -s "$1" "$2"; then fail "$1 is the same as $2"; fi; }
succeeds() { "$@" >"$work/log" 2>&1 || fail "$(cat "$work/log")" "failed: $*"; }
refuses() { # words of the message, then the command
    words=$1
    shift
    if "$@" >"$work/log" 2>&1; then fail "succeeded: $*"; fi
    grep -q "$words" "$work/log" || fail "$(cat "$work/log")" "does not say \"$words\": $*"
}

cat >"$work/cargo" <<'END'
#!/bin/sh
set -eu
[ "$1" != --version ] || exit 0
[ "$1" != vendor ] || exec mkdir vendor
action=$1
while [ "$1" != --target-dir ]; do shift; done
[ "$action" != clean ] || exec "$REAL_CARGO" clean --target-dir "$2"
mkdir -p "$2/release"
cp "$LIBRARIES"/libgridspline.* "$2/release"
END
chmod +x "$work/cargo"
export CARGO="$work/cargo" REAL_CARGO="$real_cargo" LIBRARIES="$work"

enter_checkout() {
    mkdir -p "$1/src" "$1/examples"
    (cd "$project" && cp -R .ci Makefile README.md LICENSE-* pyproject.toml bindings include packaging "$1")
    cd "$1"
    cp "$project"/examples/slab_line.* examples
    # This is the demo without its timing.
    cp examples/slab_line.c examples/demo.c
    printf '[package]\nname = "gridspline"\nversion = "0.1.0"\nedition = "2024"\n' >Cargo.toml
    printf 'version = 4\n\n[[package]]\nname = "gridspline"\nversion = "0.1.0"\n' >Cargo.lock
    # Each target gives other bytes, through the OUT_DIR that a build script brings.
    echo 'fn main() {}' >build.rs
    echo '#[unsafe(no_mangle)] extern "C" fn gspl_version() -> *const u8 { env!("OUT_DIR").as_ptr() }' >src/lib.rs
}

commit() {
    git init -q
    git add .
    git -c user.name=test -c user.email=test@example.org -c commit.gpgsign=false commit -q --no-verify -m test
}

pc() { # the library's folder, then options
    folder=$1
    shift
    (cd "$folder/pkgconfig" && PKG_CONFIG_PATH=. pkg-config "$@" gridspline)
}

# The flags, one to a line, as a build tool reads them.
flags() { pc "$@" --cflags --libs | LC_ALL=C xargs printf '%s\n'; }
flags_for() { printf '%s\n' "-I$1" "-L$2" -lgridspline; }

wheel_holds() {
    succeeds "$python" -B -m hatchling build -t wheel -d "$work/wheel"
    "$python" -m zipfile -e "$work"/wheel/*.whl "$work/wheel"
    cmp "$work/wheel/gridspline/libgridspline.so" "$1"
}

case_paths() {
    mkdir "$work/lib"
    echo kept >"$work/lib/file"
    enter_checkout "$work/lib copy"
    commit
    make dist >"$work/log" 2>&1 || true
    exists "$work/lib/file"
    succeeds make demo
    grep -q 73.869390 "$work/log"

    mv "$work/lib copy" "$work/lib$odd"
    cd "$work/lib$odd"
    succeeds make -j2 library demo dist
    tar -tz <target/dist/gridspline-0.1.0.tar.gz | grep -q '^gridspline-0.1.0/.cargo/config.toml$'
    wheel_holds "$work/libgridspline.so"

    prefix=$work/lib$odder
    succeeds make install CARGO=false DESTDIR="$work/stage$odder" PREFIX=/usr
    exists "$work/stage$odder/usr/lib/libgridspline.so"
    succeeds make install CARGO=false PREFIX="$prefix"
    same "$(flags "$prefix/lib" | tr -s /)" "$(flags_for "$prefix/include" "$prefix/lib")"
    succeeds make uninstall PREFIX="$prefix"
    same "$(find "$prefix" ! -type d -o -name '*gridspline*')" ""

    prefix="$work/it's a #1 & (é)"
    succeeds make install PREFIX="$prefix" INCLUDEDIR="$work/"'a"b${c}'
    exists "$(pc "$prefix/lib" --variable=fortran_source)"
    mkdir "$work/user"
    cat >"$work/user/CMakeLists.txt" <<'END'
cmake_minimum_required(VERSION 3.16)
project(user NONE)
find_package(gridspline REQUIRED)
get_target_property(library gridspline::gridspline IMPORTED_LOCATION)
file(SIZE "${library}" size)
file(SIZE "${gridspline_INCLUDE_DIR}/gridspline.h" size)
END
    succeeds cmake -S "$work/user" -B "$work/user/build" -DCMAKE_PREFIX_PATH="$prefix"

    cp "$CARGO" "$work/cargo$odd"
    succeeds make demo dist CARGO="$work/cargo$odd" CARGO_TARGET_DIR="$work/built$odd"
    exists "$work/built$odd/release/libgridspline.so"
    refuses "holds a colon" make CARGO_TARGET_DIR="$work/a:b"
    refuses "PREFIX holds a line break" make install PREFIX="$work/a
b"

    refuses "holds the checkout" make clean CARGO_TARGET_DIR=.
    refuses "holds file" make clean CARGO_TARGET_DIR="$work/lib"
    mkdir -p "$work/notes/doc"
    refuses "no sign of a build" make clean CARGO_TARGET_DIR="$work/notes"
    cp -R "$work/lib" "$work/gridspline-0.1.0"
    refuses "in the way" make dist DIST_DIR="$work"
    exists "$work/gridspline-0.1.0/file"
    succeeds make clean CARGO_TARGET_DIR="$work/built$odd"
    succeeds make clean
    if [ -e target ] || [ -e "$work/built$odd" ]; then fail "make clean left its folder"; fi
    exists "$work/lib/file"
}

case_targets() {
    enter_checkout "$work/checkout"
    CARGO=$real_cargo
    triple=$(rustc -vV | sed -n 's/^host: //p')
    library=target/release/libgridspline.so
    static=target/release/sealed/libgridspline.a
    named=target/$triple/release/libgridspline.so

    succeeds make CARGO_BUILD_TARGET="$triple"
    cmp "$library" "$named"

    # The real cargo and linker have troubles of their own with odd paths.
    enter_checkout "$work/lib$odd"
    succeeds env CARGO_BUILD_TARGET="$triple" CARGO_BUILD_TARGET_DIR=elsewhere make
    cmp "$library" "$named"
    # As under sudo, which has neither the variable nor cargo.
    succeeds make install CARGO=false PREFIX="$work/prefix"
    cmp "$work/prefix/lib/libgridspline.so" "$named"

    succeeds make
    cp "$library" "$work/host.so"
    cp "$static" "$work/host.a"
    differ "$library" "$named"
    differ "$static" "$work/prefix/lib/libgridspline.a"
    # As under sudo again.
    succeeds make all install CARGO=false PREFIX="$work/prefix"
    cmp "$work/prefix/lib/libgridspline.so" "$work/host.so"
    succeeds make install CARGO_BUILD_TARGET="$triple" PREFIX="$work/prefix"
    cmp "$work/prefix/lib/libgridspline.so" "$named"
    succeeds make
    cmp "$static" "$work/host.a"

    mkdir .cargo
    printf '[build]\ntarget = "%s"\n' "$triple" >.cargo/config.toml
    wheel_holds "$named"
    rm .cargo/config.toml
    succeeds make shared
    cmp "$library" "$work/host.so"

    rm "$library"
    : >"$library"
    succeeds make install PREFIX="$work/prefix"
    cmp "$library" "$work/host.so"

    # A newer source is built, and only once, even if it changes nothing.
    echo >>Cargo.toml
    if make install CARGO=false PREFIX="$work/prefix" >"$work/log" 2>&1; then fail "installed a stale library"; fi
    succeeds make "$static"
    succeeds make install CARGO=false LD=false PREFIX="$work/prefix"

    refuses "no-such-target" make CARGO_BUILD_TARGET=no-such-target
    rm "$library"
    refuses "built no libgridspline.so" make install CARGO=true PREFIX="$work/prefix"
    [ ! -e "$library" ] || fail "a failed build left a library"
}

case_prefixes() {
    enter_checkout "$work/checkout"
    succeeds make install PREFIX=../relative/
    same "$(pc ../relative/lib --variable=prefix)" "$work/relative"
    same "$(flags ../relative/lib --define-variable=prefix=/other)" "$(flags_for /other/include /other/lib)"
    same "$(pc ../relative/lib --define-variable=prefix=/other --variable=legacydir)" /other/share/gridspline/legacy
    mv ../relative "$work/mo ved"
    same "$(PKG_CONFIG_PATH="$work/mo ved/lib/pkgconfig" pkg-config --define-prefix --cflags gridspline | xargs)" \
        "-I$work/mo ved/include"

    succeeds make install PREFIX="$work/a" LIBDIR="$work/ab"
    same "$(flags ../ab --define-variable=prefix=/other)" "$(flags_for /other/include "$work/ab")"

    # The stage keeps a Makefile that ignores these names out of /usr/local.
    succeeds env PREFIX=/ignored make install DESTDIR=stage prefix=/p exec_prefix=/e datarootdir='${prefix}/root'
    same "$(flags stage/e/lib)" "$(flags_for /p/include /e/lib)"
    exists stage/p/root/gridspline/fortran/gspl.f90
    succeeds make install DESTDIR=stage prefix=/q libdir='$(PREFIX)/lib64' includedir=/i datadir=/d
    same "$(flags stage/q/lib64)" "$(flags_for /i /q/lib64)"
    exists stage/d/gridspline/fortran/gspl.f90

    succeeds make install DESTDIR='$(CURDIR)/stage' PREFIX='/opt/$(VERSION)' prefix=/ignored
    exists stage/opt/0.1.0/include/gridspline.h

    home=$work/'a $home'
    succeeds env HOME="$home" prefix=/ignored make install PREFIX=\~/.local LIBDIR=\~/lib
    same "$(flags "$home/lib")" "$(flags_for "$home/.local/include" "$home/lib")"
}

"case_$1"
