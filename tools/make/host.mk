# The example of a shared library of functions, and the test that loads it and runs the example of a host.
$(BUILD)/examples/c/functions/%.so: examples/c/functions/%.c lib/pmjit.h
	@mkdir -p $(@D)
	$(call step,compile) $(CC) $(CFLAGS) -shared -fPIC -Ilib $< -o $@ -lm

$(BUILD)/tests/tools/test_functions: | $(BUILD)/examples/c/functions/decay.so $(BUILD)/examples/c/host-shared
