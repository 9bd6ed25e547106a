# The goals for a newcomer, which install what is missing before they start.

SETUP_GOALS := $(addprefix setup-,run debug test test-all lint)

.PHONY: $(SETUP_GOALS) run debug
$(SETUP_GOALS): setup-%:
	@tools/setup $*

# ARGS holds more options: make run ARGS='--mem 8M --policy clock'
run: setup-run
	@tools/faultline run --grub $(ARGS)

debug: setup-debug
	@tools/faultline debug $(ARGS)
