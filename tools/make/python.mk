# make python      lays out the Python package in $(BUILD)/python, for PYTHONPATH
# make wheel       builds its wheel in $(BUILD)/wheel/dist
# make test-wheel  installs that in a fresh virtual environment, and tries it beside packages from PyPI

PYTHON ?= /usr/bin/python3

.PHONY: python wheel test-wheel numpy-packages

PACKAGE_FILES := $(wildcard tools/python/pmjit/*.py) tools/python/pmjit/py.typed
WHEEL := $(BUILD)/wheel
# The Debian packages whose code is inside libpmjit.so.
BUILT_IN := llvm-$(LLVM)-dev libopenblas-serial-dev librandom123-dev libxxhash-dev
NEIGHBOURS := arviz cmdstanpy llvmlite polars scipy threadpoolctl

# Links, so that an edit shows at once.
python: $(BUILD)/libpmjit.so
	@rm -rf $(BUILD)/python && mkdir -p $(BUILD)/python/pmjit/native
	@ln -sr $(PACKAGE_FILES) $(BUILD)/python/pmjit
	@ln -sr $< lib/pmjit.h $(BUILD)/python/pmjit/native

$(WHEEL)/native/platform.txt: tools/python/wheel/bundle.sh $(BUILD)/libpmjit.so lib/pmjit.h
	@sh tools/make/install-packages.sh patchelf
	@rm -rf $(@D) && mkdir -p $(@D) && cp lib/pmjit.h $(@D)
	$(call step,bundle) sh $< $(@D) $(BUILD)/libpmjit.so $(BUILT_IN) > $@

wheel: $(WHEEL)/native/platform.txt
	@sh tools/make/install-packages.sh python3-venv
	@rm -rf $(WHEEL)/dist
	@$(PYTHON) -m venv --clear $(WHEEL)/venv
	@PMJIT_NATIVE=$(<D) $(WHEEL)/venv/bin/pip wheel --quiet --no-deps --wheel-dir $(WHEEL)/dist .
	@ls $(WHEEL)/dist/*.whl

# The example runs first, while the environment has nothing but the wheel and NumPy.
test-wheel: wheel $(BUILD)/pmjit
	$(WHEEL)/venv/bin/pip install --quiet --no-compile $(WHEEL)/dist/*.whl
	$(WHEEL)/venv/bin/python -I examples/python/rents.py
	$(WHEEL)/venv/bin/pip install --quiet --no-compile --only-binary :all: $(NEIGHBOURS)
	PMJIT_COMMAND=$(abspath $(BUILD))/pmjit $(WHEEL)/venv/bin/python -m unittest \
		$(subst /,.,$(basename $(wildcard tests/tools/python/*_*.py)))

numpy-packages:
	@sh tools/make/install-packages.sh python3-numpy python3-pandas

$(BUILD)/tests/tools/test_python: | python numpy-packages
