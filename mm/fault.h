/* Page faults. Read mm/fault.c first. */
#pragma once

#include "kernel/abi/event.h"
#include "mm/space/region.h"

enum fault_outcome {
    FAULT_RESOLVED,  /* run the instruction again */
    FAULT_UNMAPPED,  /* SIGSEGV: no region is there */
    FAULT_FORBIDDEN, /* SIGSEGV: the region does not allow it */
    FAULT_PAST_END,  /* SIGBUS: the file does not reach that far */
    FAULT_IO_ERROR,  /* SIGBUS: the disk cannot give the page back */
    FAULT_NO_MEMORY, /* SIGKILL */
    FAULT_RETRY,     /* within the handler: something changed while we slept */
};

struct fault {
    /* What happened. */
    struct space *space;
    vaddr_t address;
    bool write;
    uint32_t instruction; /* its address */
    uint32_t registers;   /* a digest: it is the same for as long as no instruction completes */

    /* What the handler finds. */
    struct region *region;
    pte_t *pte;
    struct frame *frame; /* pinned while the handler works */
    enum fault_kind kind;
    bool major; /* the process had to wait for a disk */
};

/* All of these may sleep. */

/* Handles a fault that the CPU has raised. */
enum fault_outcome fault_handle(struct fault *fault);
/* Does what a fault at `address` would do, without counting one. */
enum fault_outcome fault_in(struct space *space, vaddr_t address, bool write);
/* Copies to or from any address space, loaded or not. */
enum fault_outcome fault_copy(struct space *space, vaddr_t address, void *buffer, uint32_t size,
                              bool write);
/* Gets a page of an object, pinned. */
enum fault_outcome fault_in_object(struct object *object, uint32_t index, struct frame **frame);

/* Between mm/fault.c and its neighbours. */
enum fault_outcome fault_resolve(struct fault *fault);
enum fault_outcome fault_find_object_page(struct fault *fault, struct object *object,
                                          uint32_t index);
