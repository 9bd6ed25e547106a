# Each part of the project brings its own rules from mk/ and adds what it builds to `all`.
BUILD ?= build
CROSS ?= i686-linux-gnu-
WARNINGS := -Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes $(if $(WERROR),-Werror)

.PHONY: all
all:

include $(wildcard mk/*.mk)
