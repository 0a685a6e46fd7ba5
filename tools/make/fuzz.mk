# `make fuzz` runs each tests/fuzz/NAME.c under libFuzzer, one after another. docs/building.md gives the settings.

FUZZ_SECONDS ?= 600
FUZZ_FLAGS ?=

.PHONY: fuzz fuzzers run-fuzzers

FUZZ_SOURCES := $(sort $(wildcard tests/fuzz/*.c))
FUZZ_SUPPORT := $(call objects,$(call find,tests/fuzz/support,*.c))
FUZZ_NAMES := $(or $(ONLY),$(basename $(notdir $(FUZZ_SOURCES))))
FUZZERS := $(FUZZ_NAMES:%=$(BUILD)/tests/fuzz/%)

# Files that a harness takes as they are. It may also write seeds of its own: see tests/fuzz/support/harness.h.
FUZZ_SEEDS_model := $(call find,examples tests/models,*.pmj)

# The dependencies are where this build found them.
fuzz-make = sh tools/make/install-packages.sh clang-19 libclang-rt-19-dev llvm-19 && \
	$(MAKE) BUILD=$(BUILD)/fuzz CONFIG=$(CONFIG) CC=clang-19 CFLAGS='-O1 -g1' \
	SANITIZE=fuzzer-no-link,address,undefined

fuzz:
	+@$(fuzz-make) run-fuzzers

fuzzers:
	+@$(fuzz-make) $(FUZZ_NAMES:%=$(BUILD)/fuzz/tests/fuzz/%)

# ---- Within the build for fuzzing ----

$(BUILD)/fuzz-support.a: $(FUZZ_SUPPORT)
$(BUILD)/command.a: $(call objects,$(filter-out tools/cli/main.c,$(COMMAND_SOURCES)))
$(BUILD)/fuzz-support.a $(BUILD)/command.a: $(BUILD)/sources.txt
	$(call step,archive) rm -f $@ && $(AR) rcs $@ $(filter %.o,$^)

$(FUZZ_SOURCES:%.c=$(BUILD)/%): %: %.o $(BUILD)/fuzz-support.a $(BUILD)/internal.a $(CONFIG)
	$(call step,link) $(LINK) -fsanitize=fuzzer -Wl,--gc-sections $(filter %.o %.a,$^) $(LLVM_SHARED) $(OPENBLAS) \
		-ljansson -ledit $(SYSTEM_LIBS) -o $@

$(BUILD)/tests/fuzz/request: $(BUILD)/command.a

run-fuzzers: $(FUZZERS)
	@status=0; $(foreach name,$(FUZZ_NAMES),sh tools/make/run-fuzzer.sh $(BUILD) $(name) \
		'-max_total_time=$(FUZZ_SECONDS) $(FUZZ_FLAGS)' $(FUZZ_SEEDS_$(name)) || status=1;) exit $$status

-include $(patsubst %.o,%.d,$(call objects,$(FUZZ_SOURCES)) $(FUZZ_SUPPORT))
