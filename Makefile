# make         builds the command and both libraries in $(BUILD)
# make demo    samples an example and prints its summary
# make test    runs every test; `make build/tests/FOLDER/test_NAME` builds one
# make bench   times pmjit beside Stan, stanli and NumPyro
# make install installs them under $(PREFIX)
# make lint    checks layout, includes, warnings and likely bugs; `make format` mends the layout
#
# Missing Debian packages are installed on first use. Sources are found by folder, so a new file needs no
# line here.

BUILD ?= build
CFLAGS ?= -O2 -g
# A list for -fsanitize, such as address,undefined. Give such a build a BUILD of its own.
SANITIZE ?=
# LLVM's major version, from 16 to 22.
LLVM ?= 19
LLVM_CONFIG ?= llvm-config-$(LLVM)

.DEFAULT_GOAL := all
.DELETE_ON_ERROR:
.PHONY: all demo test clean FORCE
MAKEFLAGS += --no-builtin-rules --no-print-directory
ifeq ($(MAKELEVEL)$(filter -j%,$(MAKEFLAGS)),0)
MAKEFLAGS += -j$(shell nproc)
endif

# ---- Dependencies ----

# Make brings an included file up to date and then starts again, so nothing below sees a machine that
# lacks the packages.
CONFIG := $(BUILD)/config-$(notdir $(LLVM_CONFIG)).mk
ifneq ($(MAKECMDGOALS),clean)
include $(CONFIG)
endif

PACKAGES := gcc g++ libc6-dev binutils lld pkgconf llvm-$(LLVM)-dev zlib1g-dev libzstd-dev \
	libopenblas-serial-dev libsleef-dev libutf8proc-dev libjansson-dev librandom123-dev libxxhash-dev \
	libedit-dev libffi-dev check

$(CONFIG): Makefile tools/make/configure.sh
	@mkdir -p $(@D)
	@sh tools/make/install-packages.sh $(PACKAGES)
	@sh tools/make/configure.sh '$(CC)' '$(LLVM_CONFIG)' > $@

# ---- Flags ----

VERSION := $(shell sed -n 's/.*define PMJIT_VERSION "\(.*\)"/\1/p' lib/pmjit.h)
SONAME := libpmjit.so.$(firstword $(subst ., ,$(VERSION)))

WARNINGS := -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes -Wmissing-prototypes
SANITIZER_FLAGS := $(if $(SANITIZE),-fsanitize=$(SANITIZE) -fno-sanitize-recover=all -fno-omit-frame-pointer)
LANGUAGE := -std=c17 -D_GNU_SOURCE -I. $(DEPENDENCY_INCLUDES) $(CPPFLAGS)
COMPILE := $(CC) $(LANGUAGE) $(WARNINGS) -fPIC -fvisibility=hidden -fno-math-errno -ffunction-sections \
	-fdata-sections $(SANITIZER_FLAGS) $(CFLAGS)
# lib/math/matrix/blas.c puts a lock around OpenBLAS's table of buffers.
WRAPS := --wrap=blas_memory_alloc --wrap=blas_memory_free
LINK := $(CC) -fuse-ld=lld -Wl,--as-needed $(WRAPS:%=-Wl,%) $(SANITIZER_FLAGS) $(CFLAGS) $(LDFLAGS)

# LLVM's options and OpenBLAS's threads are global to a process, so the products hold private copies.
PRIVATE_LIBS := $(LLVM_STATIC) $(OPENBLAS)
SYSTEM_LIBS := -lsleef -lutf8proc -lffi -l:libgfortran.so.5 $(LLVM_SYSTEM_LIBS) -lm -pthread

# ---- Sources ----

find = $(sort $(shell find $(wildcard $(1)) -name '$(2)'))
objects = $(patsubst %.c,$(BUILD)/%.o,$(1))

PRELUDE := $(call find,dsl/prelude,*.pmj)
LIBRARY_SOURCES := $(call find,lib dsl jit sampler,*.c)
COMMAND_SOURCES := $(call find,tools/cli tools/repl tools/serve,*.c)
SUPPORT_SOURCES := $(call find,tests/support,*.c)
TEST_SOURCES := $(call find,tests,test_*.c)
RANDOM_SOURCES := $(filter-out $(TEST_SOURCES),$(call find,tests/random,*.c))

LIBRARY_OBJECTS := $(call objects,$(LIBRARY_SOURCES)) $(BUILD)/prelude.o
TESTS := $(TEST_SOURCES:%.c=$(BUILD)/%)
PRODUCTS := $(BUILD)/pmjit $(BUILD)/libpmjit.so $(BUILD)/libpmjit.a

# A file that changes only with its text, so that new flags or a deleted source also cause a rebuild.
record = @mkdir -p $(@D); echo '$(1)' | cmp -s - $@ || echo '$(1)' > $@
$(BUILD)/flags.txt: FORCE
	$(call record,$(COMPILE))
$(BUILD)/sources.txt: FORCE
	$(call record,$(PRELUDE) $(LIBRARY_SOURCES) $(COMMAND_SOURCES) $(SUPPORT_SOURCES))

# `make V=1` shows whole commands.
step = $(if $(V),,@echo '  $(1) $@';)

$(BUILD)/%.o: %.c $(BUILD)/flags.txt
	@mkdir -p $(@D)
	$(call step,compile) $(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/prelude.c: tools/make/embed-prelude.sh $(PRELUDE) $(BUILD)/sources.txt
	$(call step,embed) sh $< $(PRELUDE) > $@

$(BUILD)/prelude.o: $(BUILD)/prelude.c $(BUILD)/flags.txt
	$(call step,compile) $(COMPILE) -MMD -MP -c $< -o $@

$(BUILD)/internal.a: $(LIBRARY_OBJECTS)
$(BUILD)/support.a: $(call objects,$(SUPPORT_SOURCES))
$(BUILD)/internal.a $(BUILD)/support.a: $(BUILD)/sources.txt
	$(call step,archive) rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

# ---- Products ----

all: $(PRODUCTS)

# A fixed address and a static C++ library spare the loader most of its work at each start.
$(BUILD)/pmjit: $(call objects,$(COMMAND_SOURCES)) $(BUILD)/internal.a $(CONFIG)
	$(call step,link) $(LINK) -no-pie -Wl,--gc-sections $(filter %.o %.a,$^) $(PRIVATE_LIBS) -ljansson -ledit \
		-l:libstdc++.a $(SYSTEM_LIBS) -o $@

$(BUILD)/libpmjit.so.$(VERSION): $(LIBRARY_OBJECTS) tools/make/exports.map $(BUILD)/sources.txt $(CONFIG)
	$(call step,link) $(LINK) -shared -Wl,-soname,$(SONAME),--gc-sections,-z,defs \
		-Wl,--version-script,tools/make/exports.map $(LIBRARY_OBJECTS) $(PRIVATE_LIBS) -lstdc++ \
		$(SYSTEM_LIBS) -o $@

$(BUILD)/libpmjit.so: $(BUILD)/libpmjit.so.$(VERSION)
	@ln -sf $(<F) $(BUILD)/$(SONAME) && ln -sf $(<F) $@

$(BUILD)/libpmjit.a: tools/make/static-library.sh $(LIBRARY_OBJECTS) $(BUILD)/sources.txt $(CONFIG)
	$(call step,link) sh $< $@ $(LLVM_TOOLS) '$(LIBRARY_OBJECTS)' '$(WRAPS) $(PRIVATE_LIBS)'

demo: $(BUILD)/pmjit
	$< sample examples/seedlings.pmj --data examples/seedlings.json --seed 1

# The C examples are built as a host would build them, against each library.
HOSTS := $(patsubst %.c,$(BUILD)/%,$(wildcard examples/c/*.c))
HOST_BUILD = @mkdir -p $(@D); $(CC) $(SANITIZER_FLAGS) $(CFLAGS) -Ilib $< -o $@
STATIC_LIBRARY_NEEDS := -lsleef -lutf8proc -lffi -lstdc++ -lz -lzstd -l:libgfortran.so.5 -lm -pthread

$(HOSTS:%=%-shared): $(BUILD)/%-shared: %.c $(BUILD)/libpmjit.so
	$(HOST_BUILD) -L$(BUILD) -Wl,-rpath,$(abspath $(BUILD)) -lpmjit -lm

$(HOSTS:%=%-static): $(BUILD)/%-static: %.c $(BUILD)/libpmjit.a
	$(HOST_BUILD) $(BUILD)/libpmjit.a $(STATIC_LIBRARY_NEEDS)

# ---- Tests ----

# They use the shared LLVM, which links faster.
$(TESTS): %: %.o $(BUILD)/support.a $(BUILD)/internal.a $(CONFIG)
	$(call step,link) $(LINK) $(filter %.o,$^) $(filter %.a,$^) $(LLVM_SHARED) $(OPENBLAS) -ljansson $(SYSTEM_LIBS) \
		$(CHECK_LIBS) $(TEST_WRAPS:%=-Wl,--wrap=%) -o $@

$(BUILD)/tests/random/test_random: $(call objects,$(RANDOM_SOURCES))
$(BUILD)/tests/random/test_random: TEST_WRAPS := mem_aligned mem_aligned_untouched mem_free

# These run the products.
$(filter $(BUILD)/tests/tools/% $(BUILD)/tests/docs/%,$(TESTS)): | $(BUILD)/pmjit
$(BUILD)/tests/tools/test_libraries $(BUILD)/tests/tools/test_sample: | $(HOSTS:%=%-shared) $(HOSTS:%=%-static)

test: $(TESTS)
	@sh tools/make/run-tests.sh $(TESTS)

include $(sort $(wildcard tools/make/*.mk))

clean:
	rm -rf $(BUILD)

-include $(patsubst %.o,%.d,$(LIBRARY_OBJECTS) $(call objects,$(COMMAND_SOURCES) $(SUPPORT_SOURCES) $(TEST_SOURCES) \
	$(RANDOM_SOURCES)))
