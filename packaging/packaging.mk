# Installing and packaging. The Makefile includes this.

CMAKEDIR = $(LIBDIR)/cmake/gridspline
DIST := gridspline-$(VERSION)
DIST_DIR := $(TARGET)/dist
MAINTAINER ?= $(or $(DEBFULLNAME),$(shell git config user.name)) <$(or $(DEBEMAIL),$(shell git config user.email))>

# Each group is a destination, a colon, and files separated by commas.
comma := ,
group = $(1):$(subst $() ,$(comma),$(strip $(2)))
COPIED = $(call group,INCLUDEDIR,$(wildcard include/*.h include/*.hpp)) \
	$(call group,INCLUDEDIR/gridspline,$(wildcard include/gridspline/*.hpp)) \
	$(call group,DATADIR/gridspline/fortran,bindings/fortran/gspl.f90) \
	$(call group,DATADIR/gridspline/fortran/gspl,$(wildcard bindings/fortran/gspl/*.inc)) \
	$(call group,DATADIR/gridspline/legacy,$(wildcard bindings/legacy/*.F90))
folder_of = $(DESTDIR)$(subst INCLUDEDIR,$(INCLUDEDIR),$(subst DATADIR,$(DATADIR),$(firstword $(subst :, ,$(1)))))
files_of = $(subst $(comma), ,$(lastword $(subst :, ,$(1))))
FILL_IN = sed $(foreach name,PREFIX LIBDIR INCLUDEDIR DATADIR VERSION SONAME SHARED_FILE,-e 's|@$(name)@|$($(name))|g')
FILLED_IN = "$(DESTDIR)$(LIBDIR)/pkgconfig/gridspline.pc" \
	"$(DESTDIR)$(CMAKEDIR)/gridspline-config.cmake" "$(DESTDIR)$(CMAKEDIR)/gridspline-config-version.cmake"

# A shell leaves the tilde in PREFIX=~/.local alone.
override PREFIX := $(patsubst ~/%,$(HOME)/%,$(PREFIX))

.PHONY: install uninstall dist deb distcheck

install: library
	install -d "$(DESTDIR)$(LIBDIR)/pkgconfig" "$(DESTDIR)$(CMAKEDIR)"
	$(foreach g,$(COPIED),install -d "$(call folder_of,$g)" && install -m 644 $(call files_of,$g) "$(call folder_of,$g)" &&) true
	install -m 644 $(STATIC) "$(DESTDIR)$(LIBDIR)"
	install -m 755 $(SHARED) "$(DESTDIR)$(LIBDIR)/$(SHARED_FILE)"
	ln -sf $(SHARED_FILE) "$(DESTDIR)$(LIBDIR)/$(SONAME)"
	ln -sf $(SONAME) "$(DESTDIR)$(LIBDIR)/$(notdir $(SHARED))"
	for file in $(FILLED_IN); do $(FILL_IN) "packaging/$${file##*/}.in" >"$$file" && chmod 644 "$$file" || exit 1; done

uninstall:
	rm -f $(foreach g,$(COPIED),$(foreach file,$(notdir $(call files_of,$g)),"$(call folder_of,$g)/$(file)")) $(FILLED_IN) \
		$(foreach file,$(SHARED_FILE) $(SONAME) $(notdir $(SHARED) $(STATIC)),"$(DESTDIR)$(LIBDIR)/$(file)")
	for folder in "$(CMAKEDIR)" "$(INCLUDEDIR)/gridspline" $(foreach part,/fortran/gspl /fortran /legacy /,"$(DATADIR)/gridspline$(part)"); \
		do rmdir "$(DESTDIR)$$folder" 2>/dev/null || true; done

# Of the last commit.
dist:
	rm -rf $(DIST_DIR)/$(DIST) && mkdir -p $(DIST_DIR)/$(DIST)/.cargo
	git archive HEAD | tar -x -C $(DIST_DIR)/$(DIST)
	cd $(DIST_DIR)/$(DIST) && $(CARGO) vendor --locked --quiet vendor
	printf '[source.crates-io]\nreplace-with = "vendored"\n\n[source.vendored]\ndirectory = "vendor"\n' \
		>$(DIST_DIR)/$(DIST)/.cargo/config.toml
	tar -czf $(DIST_DIR)/$(DIST).tar.gz -C $(DIST_DIR) $(DIST)

# With cargo from outside Debian, the build profile leaves Debian's own out of the requirements.
deb: dist
	.ci/install-packages $(VENV) deb
	cp $(DIST_DIR)/$(DIST).tar.gz $(DIST_DIR)/gridspline_$(VERSION).orig.tar.gz
	cd $(DIST_DIR)/$(DIST) && $(PYTHON) packaging/prepare_debian.py $(VERSION) "$(MAINTAINER)" && \
		env -u CARGO_TARGET_DIR -u MAKEFLAGS RUSTUP_HOME="$${RUSTUP_HOME:-$$HOME/.rustup}" dpkg-buildpackage -us -uc -b \
		$$(dpkg -S "$$(command -v $(CARGO))" >/dev/null 2>&1 || echo -Ppkg.gridspline.rustup)

distcheck: tools library deb
	PYTHON=$(VENV)/bin/python tests/routes.sh $(DIST_DIR) all
