# The front door. `make` builds the shared library; the README describes the other targets.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2
CXXFLAGS ?= -O2
FFLAGS ?= -O2
ifeq ($(origin FC),default)
FC := gfortran
endif

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libgridspline.so.0
BUILD := $(abspath $(CARGO_TARGET_DIR))/release
LINK := -L$(BUILD) -lgridspline -Wl,-rpath,$(BUILD)
# `make tools` makes this environment. Without it, the system's Python must have the packages.
VENV := $(abspath $(CARGO_TARGET_DIR))/venv
PYTHON ?= $(shell test -x $(VENV)/bin/python && echo $(VENV)/bin/python || echo python3)
WITH_PACKAGE := PYTHONPATH=bindings/python GRIDSPLINE_LIBRARY=$(BUILD)/libgridspline.so

.PHONY: all library demo examples bench tools install header lint check test clean
all: library

# The crate type and the SONAME are given here, not in Cargo.toml or build.rs, to keep link-time optimisation on and
# to keep both away from crates that depend on this one.
library:
	$(CARGO) rustc --release --locked --lib --crate-type cdylib --target-dir $(CARGO_TARGET_DIR) -- \
		--cfg gridspline_standalone -C link-arg=-Wl,-soname,$(SONAME)
	ln -sf libgridspline.so $(BUILD)/$(SONAME)

demo: library
	$(CC) -std=c99 $(CFLAGS) -Iinclude examples/demo.c -o $(BUILD)/demo $(LINK)
	$(BUILD)/demo examples/slab_line.txt

examples: tools library
	$(CC) -std=c99 $(CFLAGS) -Iinclude examples/slab_line.c -o $(BUILD)/slab_line_c $(LINK)
	$(CXX) -std=c++17 $(CXXFLAGS) -Iinclude examples/slab_line.cpp -o $(BUILD)/slab_line_cpp $(LINK)
	$(FC) $(FFLAGS) -fopenmp -J$(BUILD) -c bindings/fortran/gspl.f90 -o $(BUILD)/gspl.o
	$(FC) $(FFLAGS) -fopenmp -J$(BUILD) examples/slab_line.f90 $(BUILD)/gspl.o -o $(BUILD)/slab_line_fortran $(LINK)
	$(FC) $(FFLAGS) -fopenmp -J$(BUILD) examples/wind.f90 $(BUILD)/gspl.o -o $(BUILD)/wind $(LINK)
	$(BUILD)/slab_line_c
	$(BUILD)/slab_line_cpp
	$(BUILD)/slab_line_fortran
	$(WITH_PACKAGE) $(PYTHON) -B examples/slab_line.py
	$(BUILD)/wind

# The peers are compiled for this processor, and gridspline is the library as shipped. SECTIONS picks parts of the table.
bench: library
	.ci/install-packages $(VENV) bench
	$(FC) -O2 -fPIC -J$(BUILD) -c bindings/fortran/gspl.f90 -o $(BUILD)/gspl.o
	$(FC) -O2 -fPIC -Wall -Wextra -Werror -J$(BUILD) -c benches/loops.f90 -o $(BUILD)/loops.o
	$(CXX) -std=c++17 -O3 -march=native -ffp-contract=fast -DNDEBUG -Wall -Wextra -Werror -fPIC -shared -Iinclude \
		benches/native.cpp $(BUILD)/loops.o $(BUILD)/gspl.o -o $(BUILD)/native.so $(LINK) -lgsl -lgslcblas -lalglib -lgfortran
	$(WITH_PACKAGE) GRIDSPLINE_BENCH_NATIVE=$(BUILD)/native.so OPENBLAS_NUM_THREADS=1 \
		$(VENV)/bin/python -B benches/run.py $(BUILD)/performance.png $(SECTIONS)

install: library
	install -d "$(DESTDIR)$(INCLUDEDIR)/gridspline" "$(DESTDIR)$(LIBDIR)" \
		"$(DESTDIR)$(DATADIR)/gridspline/fortran/gspl" "$(DESTDIR)$(DATADIR)/gridspline/legacy"
	install -m 644 include/gridspline.h include/gridspline.hpp "$(DESTDIR)$(INCLUDEDIR)"
	install -m 644 include/gridspline/*.hpp "$(DESTDIR)$(INCLUDEDIR)/gridspline"
	install -m 644 bindings/fortran/gspl.f90 "$(DESTDIR)$(DATADIR)/gridspline/fortran"
	install -m 644 bindings/fortran/gspl/*.inc "$(DESTDIR)$(DATADIR)/gridspline/fortran/gspl"
	install -m 644 bindings/legacy/*.F90 "$(DESTDIR)$(DATADIR)/gridspline/legacy"
	install -m 755 $(BUILD)/libgridspline.so "$(DESTDIR)$(LIBDIR)/libgridspline.so.$(VERSION)"
	ln -sf libgridspline.so.$(VERSION) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/libgridspline.so"

# Rewrites the files that are generated from src/capi. Without GRIDSPLINE_REGENERATE, these tests compare them.
header:
	GRIDSPLINE_REGENERATE=1 $(CARGO) test --locked --test generated -- --test-threads 1

lint:
	$(CARGO) fmt --check
	$(CARGO) clippy --locked --all-targets -- -D warnings
	$(CARGO) clippy --locked --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(CARGO) doc --locked --no-deps
	$(PYTHON) -m ruff format --check .
	$(PYTHON) -m ruff check .
	$(PYTHON) -m mypy

# The tests compile every C, C++ and Fortran program with warnings as errors.
check: library
	$(CARGO) test --locked
	GSPL_SIMD=avx2 $(CARGO) test --locked --test numerics
	GSPL_SIMD=portable $(CARGO) test --locked --test numerics

tools:
	.ci/install-packages $(VENV)

test: tools
	$(MAKE) lint check

clean:
	$(CARGO) clean --target-dir $(CARGO_TARGET_DIR)
