#!/bin/sh
# routes.sh DIST_DIR quick|all|ROUTE...: runs the slab-line example by each way of installing, outside the checkout.
# The routes beyond the quick ones use the last commit, and what `make deb` has left in DIST_DIR.
set -eu
project=$(cd "$(dirname "$0")/.." && pwd)
dist=$1
shift
python=${PYTHON:-python3}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
unset LD_LIBRARY_PATH GRIDSPLINE_LIBRARY PYTHONPATH MAKEFLAGS
# These would send `make install` and `make uninstall` out of the scratch folder.
unset DESTDIR LIBDIR INCLUDEDIR DATADIR
# Pip cannot read every path from a URL, even escaped.
ln -s "$project" "$work/checkout"

prints_the_value() {
    found=$("$@")
    [ "$found" = 73.869390 ] || { echo "$*: printed $found" >&2; exit 1; }
}

install_into() { make -C "$project" install PREFIX="$1"; }

# Unlike the shell, xargs undoes the escapes that pkg-config prints.
with_pkg_config() { # the library's folder, then options for pkg-config
    export PKG_CONFIG_PATH="$1/pkgconfig"
    lib=$1
    shift
    pkg-config "$@" --cflags --libs gridspline | xargs cc slab_line.c -o shared
    prints_the_value env LD_LIBRARY_PATH="$lib" ./shared
    pkg-config "$@" --static --cflags --libs gridspline | xargs cc -static slab_line.c -o static
    prints_the_value ./static
}

route_pkg_config() {
    install_into "$PWD/prefix"
    with_pkg_config "$PWD/prefix/lib"
    make -C "$project" uninstall PREFIX="$PWD/prefix"
    [ -z "$(find prefix ! -type d -o -name '*gridspline*')" ]
}

route_static() {
    install_into "$PWD/prefix"
    [ -z "$(nm -g --defined-only prefix/lib/libgridspline.a | awk 'NF == 3 && $3 !~ /^gspl_/')" ]
    echo '#[unsafe(no_mangle)] pub extern "C" fn other() -> usize { std::panic::catch_unwind(|| vec![1; 7].len()).unwrap() }' >other.rs
    rustc --edition 2024 --crate-type staticlib other.rs
    printf '#include <math.h>\nint other(void);\ndouble host(double x) { return floor(x) + sqrt(x) + fmod(x, 3); }\n' >host.c
    echo 'int also(void) { return other(); }' >>host.c
    cc -fno-builtin -Iprefix/include slab_line.c host.c prefix/lib/libgridspline.a -lm libother.a -ldl -lpthread -o both
    prints_the_value ./both
    [ "$(nm -D --undefined-only both | grep -cE ' (floor|sqrt|fmod)(@|$)')" = 3 ]
}

route_cmake() {
    make -C "$project" install DESTDIR="$PWD/stage" PREFIX=/opt/gridspline
    mv stage/opt/gridspline moved
    cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.16)
project(slab_line C CXX Fortran)
set(CMAKE_CXX_STANDARD 17)
find_package(gridspline 0.1 REQUIRED)
foreach(way c:gridspline c:static cpp:gridspline f90:fortran)
  string(REPLACE ":" ";" way ${way})
  list(GET way 0 language)
  list(GET way 1 library)
  add_executable(run_${language}_${library} slab_line.${language})
  target_link_libraries(run_${language}_${library} gridspline::${library})
endforeach()
END
    cmake -B build -DCMAKE_PREFIX_PATH="$PWD/moved"
    cmake --build build
    for way in c_gridspline c_static cpp_gridspline f90_fortran; do prints_the_value "build/run_$way"; done
}

# A library that links the module is installed with its exports, and a program then finds that.
route_cmake_export() {
    install_into "$PWD/prefix"
    mkdir library program
    cat >library/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.16)
project(slab Fortran)
find_package(gridspline REQUIRED COMPONENTS fortran)
add_library(slab slab.f90)
target_link_libraries(slab PUBLIC gridspline::fortran)
get_target_property(modules gridspline::fortran Fortran_MODULE_DIRECTORY)
install(FILES ${modules}/gspl.mod DESTINATION modules)
install(TARGETS slab EXPORT slab)
install(EXPORT slab NAMESPACE slab:: DESTINATION lib/cmake/slab)
END
    sed 's/^program .*/subroutine slab_line/; s/^end program.*/end subroutine/' slab_line.f90 >library/slab.f90
    cat >program/CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.16)
project(main Fortran)
find_package(gridspline REQUIRED)
include(${CMAKE_PREFIX_PATH}/lib/cmake/slab/slab.cmake)
add_executable(main main.f)
target_link_libraries(main slab::slab)
END
    printf "      INCLUDE 'gridspline.inc'\n      CALL SLAB_LINE\n      END\n" >program/main.f
    cmake -S library -B built -DCMAKE_PREFIX_PATH="$PWD/prefix" -DCMAKE_INSTALL_PREFIX="$PWD/prefix"
    cmake --build built --target install
    rm -r built
    cmake -S program -B build -DCMAKE_PREFIX_PATH="$PWD/prefix"
    cmake --build build
    prints_the_value build/main
}

route_cmake_requests() {
    install_into "$PWD/prefix"
    cat >CMakeLists.txt <<'END'
cmake_minimum_required(VERSION 3.19)
project(requests NONE)
function(expect wanted)
  find_package(gridspline ${ARGN} QUIET)
  if((wanted AND NOT gridspline_FOUND) OR (gridspline_FOUND AND NOT wanted))
    message(FATAL_ERROR "${ARGN}: found is ${gridspline_FOUND}")
  endif()
endfunction()
find_package(gridspline REQUIRED COMPONENTS static OPTIONAL_COMPONENTS fortran)
if(gridspline_fortran_FOUND OR NOT gridspline_static_FOUND)
  message(FATAL_ERROR "the components' own variables")
endif()
set(own ${gridspline_VERSION})
expect(YES 0.0.1...${own})
expect(YES ${own}...<999)
expect(YES ${own} EXACT COMPONENTS shared legacy C CXX)
expect(NO 0.0.1...<${own})
expect(NO 0.0.1...0.0.2)
expect(NO 998...999)
expect(NO COMPONENTS fortran)
expect(NO COMPONENTS pascal)
END
    cmake -B build -DCMAKE_PREFIX_PATH="$PWD/prefix"
}

# The launcher that pip writes fails if its path holds a quote or a dollar.
run_fpm() {
    if "$python" -c 'from fpm import main' 2>/dev/null; then "$python" -m fpm "$@"; else fpm "$@"; fi
}

route_fpm() {
    install_into "$PWD/prefix"
    mkdir app && mv slab_line.f90 app/main.f90
    ln -s "$project" dependency
    printf 'name = "slab"\n[dependencies]\ngridspline.path = "dependency"\n' >fpm.toml
    PATH=$(dirname "$python"):$PATH
    export LIBRARY_PATH="$PWD/prefix/lib"
    run_fpm install --profile debug --prefix "$PWD/prefix"
    prints_the_value env LD_LIBRARY_PATH="$PWD/prefix/lib" prefix/bin/slab
}

with_pip() {
    "$python" -m pip install --no-deps --target site "$@"
    prints_the_value env PYTHONPATH=site "$python" slab_line.py
}

route_wheel() {
    "$python" -m pip wheel --no-deps --no-build-isolation "$project"
    with_pip gridspline-*-py3-none-linux_*.whl
    # An explicit choice is never passed over for the bundled copy.
    if PYTHONPATH=site GRIDSPLINE_LIBRARY=libm.so.6 "$python" slab_line.py; then exit 1; fi
}

route_sdist() {
    (cd "$project" && "$python" -m hatchling build -t sdist -d "$OLDPWD")
    with_pip gridspline-*.tar.gz
}

route_pip_git() { with_pip "git+file://$work/checkout"; }

route_cargo() {
    cargo new --quiet --vcs none slab
    cp slab_line.rs slab/src/main.rs
    echo "gridspline = { git = \"file://$work/checkout\", default-features = false }" >>slab/Cargo.toml
    prints_the_value cargo run --quiet --manifest-path slab/Cargo.toml
    cargo package --locked --allow-dirty --manifest-path "$project/Cargo.toml" --target-dir packaged
}

route_tarball() {
    tar -xzf "$dist"/gridspline-*.tar.gz --strip-components 1 --one-top-level=source
    offline=$(unshare -n true 2>/dev/null && echo unshare -n || true)
    $offline env -u CARGO_TARGET_DIR CARGO_HOME="$PWD/no-crates" CARGO_NET_OFFLINE=true LIBCLANG_PATH=/nonexistent \
        make -C source install PREFIX="$PWD/prefix" LIBDIR="$PWD/prefix/lib64"
    [ -z "$(find source/target -name '*clang*')" ]
    with_pkg_config "$PWD/prefix/lib64"
}

route_deb() {
    # Lintian cannot read from a path that is not ASCII.
    cp "$dist"/*.deb "$dist"/gridspline_*.buildinfo "$dist"/gridspline_*.changes .
    lintian --fail-on error gridspline_*.changes
    for package in libgridspline0 libgridspline-dev python3-gridspline; do dpkg -x "$dist/${package}"_*.deb root; done
    lib=$PWD/root/usr/lib/$(dpkg-architecture -qDEB_HOST_MULTIARCH)
    with_pkg_config "$lib" --define-variable=libdir="$lib" --define-variable=includedir="$PWD/root/usr/include"
    prints_the_value env LD_LIBRARY_PATH="$lib" PYTHONPATH=root/usr/lib/python3/dist-packages /usr/bin/python3 slab_line.py
}

quick='pkg_config static cmake cmake_export cmake_requests fpm wheel'
case $1 in
quick) routes=$quick ;;
all) routes="$quick deb tarball sdist pip_git cargo" ;;
*) routes=$* ;;
esac
for route in $routes; do
    mkdir "$work/$route"
    cp "$project"/examples/slab_line.* "$work/$route"
    # Within a condition, `set -e` would be ignored.
    set +e
    (set -e; cd "$work/$route"; "route_$route") >"$work/log" 2>&1
    status=$?
    set -e
    [ $status = 0 ] || { tail -n 40 "$work/log" >&2; echo "$route failed" >&2; exit 1; }
    echo "$route ok"
done
