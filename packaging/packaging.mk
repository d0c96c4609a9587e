# Installing and packaging. The Makefile includes this.

PREFIX ?= /usr/local
LIBDIR ?= $(exec_prefix)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(datarootdir)
CMAKEDIR = $(LIBDIR)/cmake/gridspline
# The GNU names count only on the command line, since an environment may use such words for anything.
prefix = $(PREFIX)
exec_prefix = $(PREFIX)
libdir = $(LIBDIR)
includedir = $(INCLUDEDIR)
datarootdir = $(PREFIX)/share
datadir = $(DATADIR)

# $(call settle,NAME,GNU_NAME): gives both one absolute path. If both are on the command line, the first wins.
on_command_line = $(findstring command line,$(origin $(1)))
define settle
override $(1) := $$(call path,$(firstword $(foreach name,$(1) $(2),$(if $(call on_command_line,$(name)),$(name))) $(1)))
$(if $(2),override $(2) := $$($(1)))
endef
$(eval $(call settle,PREFIX,prefix))
$(eval $(call settle,exec_prefix))
$(eval $(call settle,datarootdir))
$(eval $(call settle,LIBDIR,libdir))
$(eval $(call settle,INCLUDEDIR,includedir))
$(eval $(call settle,DATADIR,datadir))
$(eval $(call settle,CMAKEDIR))
$(eval $(call settle,DESTDIR))

DIST := gridspline-$(VERSION)
DIST_DIR := $(TARGET)/dist
$(eval $(call settle,DIST_DIR))
MAINTAINER ?= $(or $(DEBFULLNAME),$(shell git config user.name)) <$(or $(DEBEMAIL),$(shell git config user.email))>

staged = $(call quote,$(DESTDIR)$($(1)))
sh_lib := $(call staged,LIBDIR)
sh_cmake := $(call staged,CMAKEDIR)
sh_fortran := $(call staged,DATADIR)/gridspline/fortran
sh_dist := $(call quote,$(DIST_DIR))
sh_unpacked := $(call quote,$(DIST_DIR)/$(DIST))

# Each group is a variable, a folder under it, and files separated by commas, with colons between the three.
group = $(1):$(2):$(subst $(space),$(comma),$(strip $(3)))
COPIED = $(call group,INCLUDEDIR,/,$(wildcard include/*.h include/*.hpp include/*.inc)) \
	$(call group,INCLUDEDIR,/gridspline/,$(wildcard include/gridspline/*.hpp)) \
	$(call group,DATADIR,/gridspline/legacy/,$(wildcard bindings/legacy/*.F90))
part_of = $(word $(2),$(subst :, ,$(1)))
folder_of = $(call staged,$(call part_of,$(1),1))$(call part_of,$(1),2)
files_of = $(subst $(comma), ,$(call part_of,$(1),3))
FILL_IN = $(foreach name,PREFIX LIBDIR INCLUDEDIR DATADIR VERSION SONAME SHARED_FILE,$(name)=$(call quote,$($(name)))) packaging/fill-in
FILLED_IN = $(sh_lib)/pkgconfig/gridspline.pc $(sh_cmake)/gridspline-config.cmake $(sh_cmake)/gridspline-config-version.cmake

.PHONY: install uninstall dist deb distcheck

install: library
	install -d $(sh_lib)/pkgconfig $(sh_cmake) $(sh_fortran)
	packaging/one-file bindings/fortran/gspl.f90 >$(sh_fortran)/gspl.f90 && chmod 644 $(sh_fortran)/gspl.f90
	$(foreach g,$(COPIED),install -d $(call folder_of,$g) && install -m 644 $(call files_of,$g) $(call folder_of,$g) &&) true
	install -m 644 $(sh_static) $(sh_lib)
	install -m 755 $(sh_shared) $(sh_lib)/$(SHARED_FILE)
	ln -sf $(SHARED_FILE) $(sh_lib)/$(SONAME)
	ln -sf $(SONAME) $(sh_lib)/$(SHARED_NAME)
	for file in $(FILLED_IN); do $(FILL_IN) "packaging/$${file##*/}.in" >"$$file" && chmod 644 "$$file" || exit 1; done

# Removes files only by the names that `install` gives, and folders only if they are empty. An earlier release
# installed the Fortran module's parts too.
uninstall:
	rm -f $(foreach g,$(COPIED),$(foreach file,$(notdir $(call files_of,$g)),$(call folder_of,$g)$(file))) $(FILLED_IN) \
		$(sh_fortran)/gspl.f90 $(addprefix $(sh_fortran)/gspl/,$(notdir $(wildcard bindings/fortran/gspl/*.inc))) \
		$(foreach file,$(SHARED_FILE) $(SONAME) $(SHARED_NAME) libgridspline.a,$(sh_lib)/$(file))
	for folder in $(sh_cmake) $(call staged,INCLUDEDIR)/gridspline \
		$(foreach part,/fortran/gspl /fortran /legacy /,$(call staged,DATADIR)/gridspline$(part)); \
		do rmdir "$$folder" 2>/dev/null || true; done

# Of the last commit. Tar is given no path, since it would interpret a backslash.
dist:
	packaging/check-removal unpacked $(sh_unpacked) && rm -rf $(sh_unpacked)
	mkdir -p $(sh_unpacked)/.cargo
	git archive HEAD | (cd $(sh_unpacked) && tar -xf -)
	cd $(sh_unpacked) && $(sh_cargo) vendor --locked --quiet vendor
	printf '[source.crates-io]\nreplace-with = "vendored"\n\n[source.vendored]\ndirectory = "vendor"\n' \
		>$(sh_unpacked)/.cargo/config.toml
	cd $(sh_dist) && tar -czf $(DIST).tar.gz $(DIST)

# With cargo from outside Debian, the build profile leaves Debian's own out of the requirements.
deb: dist
	.ci/install-packages $(sh_venv) deb
	cp $(sh_dist)/$(DIST).tar.gz $(sh_dist)/gridspline_$(VERSION).orig.tar.gz
	cd $(sh_unpacked) && $(sh_python) packaging/prepare_debian.py $(VERSION) $(call quote,$(MAINTAINER)) && \
		env -u CARGO_TARGET_DIR -u MAKEFLAGS RUSTUP_HOME="$${RUSTUP_HOME:-$$HOME/.rustup}" dpkg-buildpackage -us -uc -b \
		$$(dpkg -S "$$(command -v $(sh_cargo))" >/dev/null 2>&1 || echo -Ppkg.gridspline.rustup)

distcheck: tools library deb
	PYTHON=$(sh_venv)/bin/python tests/routes.sh $(sh_dist) all
