# `make install`, `make install-strip` and `make uninstall`. docs/installing.md gives the settings.

PREFIX ?= /usr/local
BINDIR ?= $(PREFIX)/bin
LIBDIR ?= $(PREFIX)/lib
INCLUDEDIR ?= $(PREFIX)/include
DATADIR ?= $(PREFIX)/share
LDCONFIG ?= ldconfig

.PHONY: install install-strip uninstall shell-packages

# The man page and the completions are made from the command's own help.
MANUALS := $(addprefix $(BUILD)/manuals/,man bash zsh fish)
$(MANUALS): $(BUILD)/manuals/%: tools/install/%.awk tools/install/help.awk tools/install/manual.sh $(BUILD)/pmjit
	@mkdir -p $(@D)
	$(call step,describe) sh tools/install/manual.sh $(BUILD)/pmjit $< > $@

# Applies a function to every file, as $(call FUNCTION,MODE,SOURCE,DESTINATION).
define plain-files
	$(call $(1),755,$(BUILD)/pmjit,$(BINDIR)/pmjit)
	$(call $(1),755,$(BUILD)/libpmjit.so.$(VERSION),$(LIBDIR)/libpmjit.so.$(VERSION))
	$(call $(1),644,$(BUILD)/libpmjit.a,$(LIBDIR)/libpmjit.a)
	$(call $(1),644,lib/pmjit.h,$(INCLUDEDIR)/pmjit.h)
	$(call $(1),644,tools/install/pmjit.pc,$(LIBDIR)/pkgconfig/pmjit.pc)
	$(call $(1),644,$(BUILD)/manuals/man,$(DATADIR)/man/man1/pmjit.1)
	$(call $(1),644,$(BUILD)/manuals/bash,$(DATADIR)/bash-completion/completions/pmjit)
	$(call $(1),644,$(BUILD)/manuals/zsh,$(DATADIR)/zsh/site-functions/_pmjit)
	$(call $(1),644,$(BUILD)/manuals/fish,$(DATADIR)/fish/vendor_completions.d/pmjit.fish)
endef

# A path may hold any character. A PREFIX=~/… that the shell left alone means the home folder too.
quoted = '$(subst ','\'',$(1))'
absolute = $(if $(filter /%,$(firstword $(1))),$(1),$(if $(filter ~%,$(firstword $(1))),$(subst ~/,$(HOME)/,$(1)),$(CURDIR)/$(1)))
staged = $(call quoted,$(DESTDIR)$(call absolute,$(1)))
install-file = install -D -m $(1) $(2) $(call staged,$(3))
remove-file = rm -f $(call staged,$(3))
pc-path = $(call quoted,$(subst $() ,\ ,$(call absolute,$(1))))
refresh-loader = $(if $(DESTDIR),,[ "$$(id -u)" != 0 ] || PATH="$$PATH:/sbin" $(LDCONFIG) || true)

install: $(PRODUCTS) $(MANUALS)
	@$(call plain-files,install-file)
	@ln -sf libpmjit.so.$(VERSION) $(call staged,$(LIBDIR)/$(SONAME))
	@ln -sf $(SONAME) $(call staged,$(LIBDIR)/libpmjit.so)
	@{ printf '%s=%s\n' prefix $(call pc-path,$(PREFIX)) libdir $(call pc-path,$(LIBDIR)) \
		includedir $(call pc-path,$(INCLUDEDIR)) && \
		sed 's/@VERSION@/$(VERSION)/; s/@NEEDS@/$(STATIC_LIBRARY_NEEDS)/' tools/install/pmjit.pc; \
		} > $(call staged,$(LIBDIR)/pkgconfig/pmjit.pc)
	@$(refresh-loader)
	@echo 'Installed pmjit $(VERSION) in' $(call staged,$(PREFIX))

install-strip: install
	@strip $(call staged,$(BINDIR)/pmjit) $(call staged,$(LIBDIR)/libpmjit.so.$(VERSION))
	@$(LLVM_TOOLS)/llvm-strip --strip-debug $(call staged,$(LIBDIR)/libpmjit.a)

uninstall:
	@$(call plain-files,remove-file)
	@rm -f $(call staged,$(LIBDIR)/$(SONAME)) $(call staged,$(LIBDIR)/libpmjit.so)
	@$(refresh-loader)

shell-packages:
	@sh tools/make/install-packages.sh groff-base zsh fish

$(BUILD)/tests/tools/test_install: | $(PRODUCTS) $(MANUALS) shell-packages
