# The front door. `make` builds the shared library; the README describes the other targets.

PREFIX ?= /usr/local
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
CARGO ?= cargo
CARGO_TARGET_DIR ?= target
CFLAGS ?= -O2

VERSION := $(shell sed -n 's/^version = "\(.*\)"/\1/p' Cargo.toml)
SONAME := libgridspline.so.0
BUILD := $(abspath $(CARGO_TARGET_DIR))/release

.PHONY: all library demo install header lint check test clean
all: library

# The crate type and the SONAME are given here, not in Cargo.toml or build.rs, to keep link-time optimisation on and
# to keep both away from crates that depend on this one.
library:
	$(CARGO) rustc --release --locked --lib --crate-type cdylib --target-dir $(CARGO_TARGET_DIR) -- \
		--cfg gridspline_standalone -C link-arg=-Wl,-soname,$(SONAME)
	ln -sf libgridspline.so $(BUILD)/$(SONAME)

demo: library
	$(CC) -std=c99 $(CFLAGS) -Iinclude examples/demo.c -o $(BUILD)/demo -L$(BUILD) -lgridspline -Wl,-rpath,$(BUILD)
	$(BUILD)/demo examples/slab_line.txt

install: library
	install -d "$(DESTDIR)$(INCLUDEDIR)" "$(DESTDIR)$(LIBDIR)"
	install -m 644 include/gridspline.h "$(DESTDIR)$(INCLUDEDIR)"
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

# The tests compile every C program with warnings as errors.
check: library
	$(CARGO) test --locked
	GSPL_SIMD=avx2 $(CARGO) test --locked --test numerics
	GSPL_SIMD=portable $(CARGO) test --locked --test numerics

test:
	.ci/install-packages
	$(MAKE) lint check

clean:
	$(CARGO) clean --target-dir $(CARGO_TARGET_DIR)
