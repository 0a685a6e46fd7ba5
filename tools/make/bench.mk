# `make bench`. docs/performance.md gives the method and these settings.

CASES ?=
ONLY ?=
PEERS ?= tuned stan stanli numpyro
REUSE ?=
BENCH_FLAGS ?=

.PHONY: bench bench-alone bench-peers python-package

BENCH_PYTHON := $(BUILD)/bench/python/bin/python
# Of httpstan only the compiler and the headers are used.
PEER_stan := --no-deps 'httpstan>=4.13'
PEER_stanli := 'stanli~=0.24.0'
PEER_numpyro := 'numpyro~=0.22.0'

python-package:
	@sh tools/make/install-packages.sh python3

$(BENCH_PYTHON):
	@sh tools/make/install-packages.sh python3-venv
	/usr/bin/python3 -m venv $(BUILD)/bench/python

# One at a time, as they share the environment. A peer that cannot be installed is reported in the table.
install-peer = [ "$$(cat $(BUILD)/bench/$(1).txt 2> /dev/null)" = "$(PEER_$(1))" ] || { \
	echo '  install $(1)' >&2 && $(BENCH_PYTHON) -m pip install --quiet --only-binary :all: $(PEER_$(1)) >&2 && \
	echo "$(PEER_$(1))" > $(BUILD)/bench/$(1).txt; } || true;

bench-peers: $(BENCH_PYTHON)
	@$(foreach peer,$(PEERS),$(if $(PEER_$(peer)),$(call install-peer,$(peer))))

$(BUILD)/bench/loop.so: tools/bench/engines/loop.c
	@mkdir -p $(@D)
	$(call step,link) $(CC) -O2 -fPIC -shared $< -o $@

bench: $(BUILD)/libpmjit.so $(BUILD)/bench/loop.so bench-peers
	@$(BENCH_PYTHON) -m tools.bench --build $(BUILD) $(if $(CASES),--cases '$(CASES)') --only $(ONLY) \
		--peers $(PEERS) $(if $(filter-out 0,$(REUSE)),--reuse) $(BENCH_FLAGS)

bench-alone: $(BUILD)/pmjit $(BUILD)/libpmjit.so $(BUILD)/bench/loop.so python-package
	@/usr/bin/python3 -B -m tools.bench.alone --build $(BUILD) $(if $(CASES),--cases '$(CASES)') --only $(ONLY)

$(BUILD)/tests/tools/test_bench: | python-package
