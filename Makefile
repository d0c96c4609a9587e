# The front door. `make` builds the libraries; docs/architecture.md describes the other targets.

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
TARGET := $(abspath $(CARGO_TARGET_DIR))
BUILD := $(TARGET)/release
STATIC := $(BUILD)/sealed/libgridspline.a
ifeq ($(shell uname -s),Darwin)
SHARED := $(BUILD)/libgridspline.dylib
SONAME := libgridspline.0.dylib
SHARED_FILE := libgridspline.$(VERSION).dylib
NAME_FLAG := -install_name,@rpath/$(SONAME)
else
SHARED := $(BUILD)/libgridspline.so
SONAME := libgridspline.so.0
SHARED_FILE := libgridspline.so.$(VERSION)
NAME_FLAG := -soname,$(SONAME)
endif
LINK := -L$(BUILD) -lgridspline -Wl,-rpath,$(BUILD)
# `make tools` makes this environment. Without it, the system's Python must have the packages.
VENV := $(TARGET)/venv
PYTHON ?= $(shell test -x $(VENV)/bin/python && echo $(VENV)/bin/python || echo python3)
WITH_PACKAGE := PYTHONPATH=bindings/python GRIDSPLINE_LIBRARY=$(SHARED)

.PHONY: all library shared demo examples bench tools header lint check test clean
all: library

library: $(SHARED) $(STATIC)
shared: $(SHARED)

# The crate types and the SONAME are given here, not in Cargo.toml or build.rs, to keep both away from crates that
# depend on this one.
$(SHARED): Cargo.toml Cargo.lock build.rs $(shell find src -type f)
	$(CARGO) rustc --release --locked --lib --crate-type cdylib,staticlib --target-dir $(TARGET) -- \
		--cfg gridspline_standalone -C link-arg=-Wl,$(NAME_FLAG)
	ln -sf $(notdir $@) $(BUILD)/$(SONAME)
	touch $@

$(STATIC): $(SHARED) packaging/seal-archive packaging/debian/libgridspline0.symbols
	mkdir -p $(@D)
	packaging/seal-archive $(BUILD)/libgridspline.a $@

demo: shared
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

include packaging/packaging.mk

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
