# Three kernels from one source:
#   fast     optimised; what `faultline run` boots
#   checked  with assertions, poisoned memory and injected failures; what the tests boot
#   debug    checked and not optimised, so that GDB sees every line and variable
KERNEL_FLAVOURS := fast checked debug
KERNEL_FLAGS_fast := -O2 -flto -flto-partition=one -DCHECKED=0
KERNEL_FLAGS_checked := -O2 -fno-optimize-sibling-calls -DCHECKED=1
KERNEL_FLAGS_debug := -O0 -DCHECKED=1

# An emulator makes every call and return dear, so the fast kernel inlines freely on the path of a
# fault. The rest is built small, to leave the memory to programs.
KERNEL_HOT := mm/%.c kernel/trap.c kernel/proc/sched.c kernel/lib/defer.c kernel/lib/string.c drivers/block.c
KERNEL_COLD := mm/watch/audit.c mm/watch/census.c mm/watch/explain.c mm/watch/record.c mm/mapping/% \
               mm/placement/% \
               mm/space/object.c mm/space/oom.c mm/space/usage.c mm/space/region_tree.c \
               mm/wiring/mm.c mm/alloc/slab.c mm/alloc/boot_memory.c mm/load/load_control.c \
               mm/load/quota.c mm/load/trial.c mm/watch/tally.c mm/exact/replay.c mm/speed/boost.c
KERNEL_INLINE := --param max-inline-insns-auto=250 --param max-inline-insns-single=500 \
                 --param inline-unit-growth=300 \
                 --param large-function-growth=1000 --param large-stack-frame-growth=3000
kernel_tuning_fast = $(if $(filter-out $(KERNEL_COLD),$(filter $(KERNEL_HOT),$1)),$(KERNEL_INLINE),-Os)

KERNEL_SOURCES := $(wildcard boot/*.asm boot/*.c kernel/*.c kernel/*/*.c kernel/*/*.asm \
                             mm/*.c mm/*/*.c mm/*/*.asm drivers/*.c)
KERNEL_CFLAGS := -std=gnu11 -g -I. $(WARNINGS) -ffreestanding -fno-pie -fno-stack-protector \
                 -fcf-protection=none -fno-omit-frame-pointer -fno-asynchronous-unwind-tables \
                 -fno-strict-aliasing -fno-delete-null-pointer-checks -march=i686 \
                 -mgeneral-regs-only -mpreferred-stack-boundary=2 -Wframe-larger-than=1536
KERNEL_LDFLAGS := -nostdlib -static -no-pie -T linker.ld -Wl,--build-id=none,-z,noexecstack

# Backtraces need the names of the functions: link once, list them, and link again with the list.
FUNCTION_TABLE_AWK := 'BEGIN { print "section .function_table align=4" } \
    $$2 ~ /^[tT]$$/ { sub(/\..*/, "", $$3); \
    printf "section .function_table\ndd 0x%s, n%d\nsection .function_names\nn%d: db \"%s\", 0\n", \
           $$1, NR, NR, $$3 }'

# The handler of Linux's call NAME is sys_NAME, so the table of handlers is made from their names.
# A name that Linux lacks does not compile. replay is our own, and syscall_dispatch() calls it.
SYSCALL_TABLE_AWK := -F '[ (,]' 'BEGIN { print "\043include <asm/unistd.h>" } \
    /^(int |SAME_CALL\()sys_/ && $$2 != "sys_replay" { print "void " $$2 "(void);"; \
    entries = entries "[__NR_" substr($$2, 5) "] = " $$2 ",\n" } \
    END { print "void (*const syscall_table[])(void) = {\n" entries "};"; \
    print "const unsigned syscall_table_length = sizeof syscall_table / sizeof *syscall_table;" }'

define kernel_rules
KERNEL_OBJECTS_$1 := $$(KERNEL_SOURCES:%=$(BUILD)/kernel/$1/%.o)

$(BUILD)/kernel/$1/%.c.o: %.c mk/kernel.mk
	@mkdir -p $$(@D)
	$(GUEST_CC) $$(KERNEL_CFLAGS) $$(KERNEL_FLAGS_$1) $$(call kernel_tuning_$1,$$<) -MMD -MP -c $$< -o $$@

$(BUILD)/kernel/$1/%.asm.o: %.asm
	@mkdir -p $$(@D)
	nasm -f elf32 -g -F dwarf $(if $(WERROR),-Werror) $$< -o $$@

# The compiler calls memcpy and memset on its own, after link-time optimisation has dropped them.
$(BUILD)/kernel/$1/kernel/lib/string.c.o: override KERNEL_FLAGS_$1 += -fno-lto

# Only the table refers to a handler, so no header declares one.
$(BUILD)/kernel/$1/kernel/sys/%.c.o: override KERNEL_FLAGS_$1 += -Wno-missing-prototypes

$(BUILD)/kernel/$1/faultline.elf: $$(KERNEL_OBJECTS_$1) linker.ld
	awk $$(SYSCALL_TABLE_AWK) $$(filter kernel/sys/%.c,$$(KERNEL_SOURCES)) >$$@.calls.c
	$(GUEST_CC) $$(KERNEL_CFLAGS) -c $$@.calls.c -o $$@.calls.o
	$(GUEST_CC) $$(KERNEL_CFLAGS) $$(KERNEL_FLAGS_$1) -nostdlib -r -Wl,-z,noexecstack \
	    $$(if $$(filter -flto,$$(KERNEL_FLAGS_$1)),-flinker-output=nolto-rel) \
	    $$(KERNEL_OBJECTS_$1) $$@.calls.o -o $$@.o
	$(GUEST_CC) $$(KERNEL_LDFLAGS) $$@.o -lgcc -o $$@.new
	$(CROSS)nm -n $$@.new | awk $$(FUNCTION_TABLE_AWK) >$$@.names.asm
	nasm -f elf32 $$@.names.asm -o $$@.names.o
	$(GUEST_CC) $$(KERNEL_LDFLAGS) $$@.o $$@.names.o -lgcc -o $$@.new
	mv $$@.new $$@

-include $$(KERNEL_OBJECTS_$1:.o=.d)
endef
$(foreach flavour,$(KERNEL_FLAVOURS),$(eval $(call kernel_rules,$(flavour))))

.PHONY: kernels
kernels: $(KERNEL_FLAVOURS:%=$(BUILD)/kernel/%/faultline.elf)
all: $(BUILD)/kernel/fast/faultline.elf
