# The REPL's help is built from these pages of the manual.
$(BUILD)/tools/repl/help/manual.o: docs/reference.md docs/language.md
