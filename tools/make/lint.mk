# `make lint` and `make format`. A file that has passed leaves a stamp, and is not checked again until it or
# one of its headers changes.

.PHONY: lint lint-packages lint-layout lint-python format

OUR_FOLDERS := lib dsl jit sampler tools tests examples
C_FILES := $(call find,$(OUR_FOLDERS),*.[ch])
CXX_FILES := $(call find,$(OUR_FOLDERS),*.cpp)
SHELL_FILES := $(call find,$(OUR_FOLDERS),*.sh) .ci/run
PYTHON_FILES := $(call find,$(OUR_FOLDERS),*.py)
RUFF_FLAGS := --no-cache --config tools/make/ruff.toml
LINT_STAMPS := $(patsubst %.c,$(BUILD)/lint/%.ok,$(filter %.c,$(C_FILES)))

lint: lint-layout $(LINT_STAMPS) lint-python

lint-packages:
	@sh tools/make/install-packages.sh clang-format-19 clang-tidy-19 shellcheck python3-venv

lint-layout: lint-packages
	@clang-format-19 --dry-run --Werror $(C_FILES) $(CXX_FILES)
	@sh tools/make/check-includes.sh
	@shellcheck $(SHELL_FILES)

# The examples include <pmjit.h>, as a host does.
$(BUILD)/lint/%.ok: %.c .clang-tidy tests/.clang-tidy | lint-packages
	@mkdir -p $(@D)
	$(call step,lint) $(CC) $(LANGUAGE) -Ilib $(WARNINGS) -Werror -fsyntax-only -MMD -MP -MT $@ -MF $(@:.ok=.d) $<
	@clang-tidy-19 --quiet $< -- $(LANGUAGE) -Ilib $(WARNINGS) -fno-caret-diagnostics
	@touch $@

$(BUILD)/lint/python/bin/mypy: tools/make/lint.mk | lint-packages
	/usr/bin/python3 -m venv --clear $(BUILD)/lint/python
	$(@D)/pip install --quiet --no-compile 'ruff~=0.12.0' 'mypy~=1.17.0' 'numpy~=2.4.0'

lint-python: $(BUILD)/lint/python/bin/mypy
	@$(<D)/ruff check --quiet $(RUFF_FLAGS) $(PYTHON_FILES)
	@$(<D)/ruff format --quiet --diff $(RUFF_FLAGS) $(PYTHON_FILES)
	@$< --config-file tools/make/mypy.ini --cache-dir $(BUILD)/lint/mypy $(PYTHON_FILES)

format: $(BUILD)/lint/python/bin/mypy
	@clang-format-19 -i $(C_FILES) $(CXX_FILES)
	@$(<D)/ruff format --quiet $(RUFF_FLAGS) $(PYTHON_FILES)

-include $(LINT_STAMPS:.ok=.d)
