# Only this test needs Open MPI. The command loads it when it is asked to.

.PHONY: mpi-package

mpi-package:
	@sh tools/make/install-packages.sh openmpi-bin

$(BUILD)/tests/tools/test_long_runs: | mpi-package
