# The style and scripts of `pmjit report`, built into the library, and the browser that its test opens.

.PHONY: browser-package

# The scripts are joined in this order.
REPORT_ASSETS := $(addprefix sampler/report/web/,style.css elements.js chart.js parameters.js summary.js \
	intervals.js sampler.js checks.js main.js)

$(BUILD)/report-assets.c: tools/make/embed-report.sh $(REPORT_ASSETS)
	$(call step,embed) sh $^ > $@

$(BUILD)/report-assets.o: $(BUILD)/report-assets.c sampler/report/web/assets.h $(BUILD)/flags.txt
	$(call step,compile) $(COMPILE) -c $< -o $@

LIBRARY_OBJECTS += $(BUILD)/report-assets.o
$(BUILD)/internal.a $(BUILD)/libpmjit.so.$(VERSION) $(BUILD)/libpmjit.a: $(BUILD)/report-assets.o

browser-package:
	@sh tools/make/install-packages.sh chromium

$(BUILD)/tests/sampler/report/test_browser: | $(BUILD)/pmjit browser-package
