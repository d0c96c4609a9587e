# The front door. `make` builds the libraries; docs/development.md describes the other targets.

include packaging/paths.mk

CARGO ?= cargo
CFLAGS ?= -O2
CXXFLAGS ?= -O2
FFLAGS ?= -O2
ifeq ($(origin FC),default)
FC := gfortran
endif

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
ifneq ($(origin CARGO_TARGET_DIR),undefined)
export CARGO_TARGET_DIR
endif
override CARGO_TARGET_DIR := $(or $(call path,CARGO_TARGET_DIR),$(CURDIR)/target)
TARGET := $(CARGO_TARGET_DIR)
BUILD := $(TARGET)/release
STATIC := $(BUILD)/sealed/libgridspline.a
ifeq ($(shell uname -s),Darwin)
SHARED_NAME := libgridspline.dylib
SONAME := libgridspline.0.dylib
SHARED_FILE := libgridspline.$(VERSION).dylib
NAME_FLAG := -install_name,@rpath/$(SONAME)
OWN_FOLDER := @loader_path
else
SHARED_NAME := libgridspline.so
SONAME := libgridspline.so.0
SHARED_FILE := libgridspline.so.$(VERSION)
NAME_FLAG := -soname,$(SONAME)
OWN_FOLDER := '$$ORIGIN'
endif
SHARED := $(BUILD)/$(SHARED_NAME)
# `make tools` makes this environment. Without it, the system's Python must have the packages.
VENV := $(TARGET)/venv
override VENV := $(call path,VENV)
PYTHON ?= $(if $(call succeeds,test -x $(sh_venv)/bin/python),$(VENV)/bin/python,python3)

sh_target := $(call quote,$(TARGET))
sh_build := $(call quote,$(BUILD))
sh_shared := $(call quote,$(SHARED))
sh_static := $(call quote,$(STATIC))
sh_venv := $(call quote,$(VENV))
sh_cargo = $(call program,CARGO)
sh_python = $(call program,PYTHON)

# The programs lie beside the library, whose own path may not fit into a run path.
LINK := -L$(sh_build) -lgridspline -Wl,-rpath,$(OWN_FOLDER)
WITH_PACKAGE := PYTHONPATH=bindings/python GRIDSPLINE_LIBRARY=$(sh_shared)

.PHONY: all library shared demo examples bench tools header lint check test memcheck flangcheck clean
all: library

include packaging/library.mk

demo: shared
	$(CC) -std=c99 $(CFLAGS) -Iinclude examples/demo.c -o $(sh_build)/demo $(LINK)
	$(sh_build)/demo examples/slab_line.txt

examples: tools library
	$(CC) -std=c99 $(CFLAGS) -Iinclude examples/slab_line.c -o $(sh_build)/slab_line_c $(LINK)
	$(CXX) -std=c++17 $(CXXFLAGS) -Iinclude examples/slab_line.cpp -o $(sh_build)/slab_line_cpp $(LINK)
	$(FC) $(FFLAGS) -fopenmp -J$(sh_build) -c bindings/fortran/gspl.f90 -o $(sh_build)/gspl.o
	$(FC) $(FFLAGS) -fopenmp -J$(sh_build) examples/slab_line.f90 $(sh_build)/gspl.o -o $(sh_build)/slab_line_fortran $(LINK)
	$(FC) $(FFLAGS) -fopenmp -J$(sh_build) examples/wind.f90 $(sh_build)/gspl.o -o $(sh_build)/wind $(LINK)
	$(sh_build)/slab_line_c
	$(sh_build)/slab_line_cpp
	$(sh_build)/slab_line_fortran
	$(WITH_PACKAGE) $(sh_python) -B examples/slab_line.py
	$(sh_build)/wind

# The peers are compiled for this processor, and gridspline is the library as shipped. SECTIONS picks parts of the table.
bench: library
	.ci/install-packages $(sh_venv) bench
	$(FC) -O2 -fPIC -J$(sh_build) -c bindings/fortran/gspl.f90 -o $(sh_build)/gspl.o
	$(FC) -O2 -fPIC -Wall -Wextra -Werror -J$(sh_build) -c benches/loops.f90 -o $(sh_build)/loops.o
	$(CXX) -std=c++17 -O3 -march=native -ffp-contract=fast -DNDEBUG -Wall -Wextra -Werror -fPIC -shared -Iinclude \
		benches/native.cpp benches/textbook_columns.cpp $(sh_build)/loops.o $(sh_build)/gspl.o \
		-o $(sh_build)/native.so $(LINK) -lgsl -lgslcblas -lalglib -lgfortran
	$(CXX) -std=c++17 -O3 -march=native -Wall -Wextra -Werror -Iinclude benches/census.cpp -o $(sh_build)/census $(LINK)
	$(CC) -O2 -Wall -Wextra -Werror -Iinclude benches/chores.c -o $(sh_build)/chores $(LINK) -lgsl -lgslcblas -lm
	$(WITH_PACKAGE) GRIDSPLINE_BENCH_NATIVE=$(sh_build)/native.so OPENBLAS_NUM_THREADS=1 \
		$(sh_venv)/bin/python -B benches/run.py $(sh_build)/performance.png $(SECTIONS)

include packaging/packaging.mk

# $(call on_generator,COMMAND): runs cargo on the generator of the bindings.
# The tarball of `make dist` confines cargo to the library's crates, so there it starts outside the tree.
on_generator = $(if $(wildcard vendor),cd / && )$(sh_cargo) $(1) --locked --target-dir $(sh_target) \
	--manifest-path $(call quote,$(CURDIR)/bindings/generator/Cargo.toml)

header:
	$(call on_generator,run) -- write

lint:
	$(sh_cargo) fmt --check
	$(sh_cargo) fmt --check --manifest-path bindings/generator/Cargo.toml
	$(call on_generator,clippy) -- -D warnings
	$(sh_cargo) clippy --locked --all-targets -- -D warnings
	$(sh_cargo) clippy --locked --no-default-features -- -D warnings
	RUSTDOCFLAGS="-D warnings" $(sh_cargo) doc --locked --no-deps
	$(sh_python) -m ruff format --check .
	$(sh_python) -m ruff check .
	$(sh_python) -m mypy

# The tests compile every C, C++ and Fortran program with warnings as errors.
# The library and the tests each end their build on one core, so they are built side by side.
check:
	$(call on_generator,run) -- check
	$(sh_cargo) test --locked --no-run & $(MAKE) library; status=$$?; wait $$! && exit $$status
	PYTHON=$(call quote,$(call typed,PYTHON)) $(sh_cargo) test --locked
	GSPL_SIMD=avx2 $(sh_cargo) test --locked --test numerics
	GSPL_SIMD=portable $(sh_cargo) test --locked --test numerics

tools:
	.ci/install-packages $(sh_venv)

test: tools
	$(MAKE) lint check

# This takes minutes, so `make test` runs only a few programs under valgrind.
memcheck: tools shared
	CC=$(call quote,$(CC)) tests/memcheck.sh $(sh_build)

# FLANG names another LLVM flang than Debian's, which is large and so is installed only here.
flangcheck: library
	$(if $(FLANG),,.ci/install-packages $(sh_venv) flang)
	FC=$(call quote,$(or $(FLANG),flang-new-19)) $(sh_cargo) test --locked --test programs with_flang -- --ignored

clean:
	packaging/check-removal build $(sh_target) && $(sh_cargo) clean --target-dir $(sh_target)
