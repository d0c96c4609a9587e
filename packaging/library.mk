# Building the two libraries. The Makefile includes this.

# Rust's own linker, the default on this platform alone, cannot write under a %. Unlike flags, this reaches build scripts.
ifneq ($(findstring %,$(TARGET)),)
export CARGO_TARGET_X86_64_UNKNOWN_LINUX_GNU_LINKER ?= $(CURDIR)/packaging/link-with-bfd
endif

shared_is_current = $(call is_current,$(sh_shared),Cargo.toml Cargo.lock src)
static_is_current = $(call is_current,$(sh_static),$(sh_shared) packaging/seal-archive packaging/debian/libgridspline0.symbols)
is_for_named_target = $(call succeeds,cmp $(sh_shared) $(sh_target)/$(call quote,$(CARGO_BUILD_TARGET))/release/$(SHARED_NAME))

# Only cargo knows whether its configuration has changed, so a request for the library itself goes to cargo, if there
# is one. Other goals use what has been built, as `sudo make install` must.
is_requested = $(filter all library shared,$(or $(MAKECMDGOALS),all))
needs_cargo = $(or $(if $(shared_is_current),,stale), \
	$(and $(CARGO_BUILD_TARGET),$(if $(is_for_named_target),,another target)), \
	$(and $(is_requested),$(call succeeds,$(sh_cargo) --version)))

# The kernels unroll their own loops. Unrolling the others would add over 100 kB of code, and gain nothing.
RUSTC_FLAGS := --cfg gridspline_standalone -C llvm-args=-unroll-runtime=false

# The crate types and the SONAME are given here, not in Cargo.toml, to keep both away from crates that
# depend on this one. Cargo leaves the library's time alone if a change does not affect it, hence the touch.
define compile
$(if $(findstring :,$(TARGET)),$(error Cargo cannot build in $(TARGET), which holds a colon. Set CARGO_TARGET_DIR to another folder))
messages=$$($(sh_cargo) rustc --release --locked --lib --crate-type cdylib,staticlib --target-dir $(sh_target) \
	--message-format json-render-diagnostics -- $(RUSTC_FLAGS) -C link-arg=-Wl,$(NAME_FLAG)) && \
	printf %s "$$messages" | packaging/collect-library $(sh_build) $(SHARED_NAME)
test -L $(sh_build)/$(SONAME) || ln -sf $(SHARED_NAME) $(sh_build)/$(SONAME)
$(if $(shared_is_current),,touch -c $(sh_shared))
endef

define seal
mkdir -p $(sh_build)/sealed
packaging/seal-archive $(sh_build)/libgridspline.a $(sh_static)
endef

shared:
	$(if $(needs_cargo),$(compile))

library: shared
	$(if $(static_is_current),,$(seal))

# Either library may also be asked for by its path.
%/$(SHARED_NAME): shared
	test -s $(call quote,$@)
%/libgridspline.a: library
	test -s $(call quote,$@)
