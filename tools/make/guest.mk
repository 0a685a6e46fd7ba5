# The tests of the library as a guest in another program, and `make test-threads`, which runs the one about
# threads under ThreadSanitizer.

.PHONY: test-threads locale-package

$(filter $(BUILD)/tests/guest/%,$(TESTS)): $(BUILD)/tests/guest/tour.o
-include $(BUILD)/tests/guest/tour.d

locale-package:
	@sh tools/make/install-packages.sh locales

$(BUILD)/tests/guest/test_host_state: | locale-package
$(BUILD)/tests/tools/test_serve: | python-package

# It runs for seconds, so the build is the cost, and is not optimised.
THREADS_TEST := $(BUILD)/threads/tests/guest/test_threads

test-threads:
	@$(MAKE) BUILD=$(BUILD)/threads SANITIZE=thread CFLAGS=-O0 $(THREADS_TEST)
	@TSAN_OPTIONS='halt_on_error=1 suppressions=$(CURDIR)/tests/guest/threads.supp' \
		sh tools/make/run-tests.sh $(THREADS_TEST)
