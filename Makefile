BUILD ?= build
CFLAGS ?= -O2 -g
LLVM_CONFIG ?= llvm-config-19
BLAS := /usr/lib/x86_64-linux-gnu/openblas-serial

ALL_CFLAGS = -std=c17 -D_GNU_SOURCE -I. -isystem $(shell $(LLVM_CONFIG) --includedir) -fPIC -fvisibility=hidden \
	-isystem /usr/include/x86_64-linux-gnu/openblas-serial -Wall -Wextra -Wshadow -Wconversion -Wstrict-prototypes \
	-Wmissing-prototypes -fno-math-errno -MMD $(CFLAGS)
LIBS = $(shell $(LLVM_CONFIG) --ldflags --libs) $(BLAS)/libopenblas.a -lgfortran -lsleef -lutf8proc -lm -pthread

SOURCES := $(shell find $(wildcard lib dsl jit sampler) -name '*.c')
SUPPORT := $(wildcard tests/support/*.c)
TESTS := $(patsubst %.c,$(BUILD)/%,$(shell find tests -name 'test_*.c'))

all: $(BUILD)/internal.a

$(BUILD)/%.o: %.c
	@mkdir -p $(@D)
	$(CC) $(ALL_CFLAGS) -c $< -o $@

$(BUILD)/internal.a: $(SOURCES:%.c=$(BUILD)/%.o)
	rm -f $@ && $(AR) rcs $@ $^

$(BUILD)/support.a: $(SUPPORT:%.c=$(BUILD)/%.o)
	rm -f $@ && $(AR) rcs $@ $^

$(TESTS): %: %.o $(BUILD)/support.a $(BUILD)/internal.a
	$(CC) $(CFLAGS) $^ $(LIBS) $(shell pkg-config --libs check) -o $@

test: $(TESTS)
	@for test in $^; do $$test || exit 1; done

.PHONY: all test
-include $(shell find $(BUILD) -name '*.d' 2>/dev/null)
