#include "kernel/cpu/fpu.h"

#include <cpuid.h>

#include "kernel/cpu/x86.h"
#include "kernel/lib/panic.h"

enum { CR0_MP = 0x2, CR0_EM = 0x4, CR0_TS = 0x8, CR0_NE = 0x20 };
enum { CR4_OSFXSR = 0x200, CR4_OSXMMEXCPT = 0x400 };
enum { X87_DEFAULT = 0x37F, MXCSR_DEFAULT = 0x1F80, MXCSR_ALWAYS_VALID = 0xFFBF };

static uint32_t mxcsr_valid;

void fpu_init(void)
{
    unsigned eax, ebx, ecx, features = 0;
    __get_cpuid(1, &eax, &ebx, &ecx, &features);
    if (!(features & bit_SSE2))
        panic("this CPU has no SSE2 (features %#x)", features);
    write_cr0((read_cr0() & ~(CR0_EM | CR0_TS)) | CR0_MP | CR0_NE);
    write_cr4(read_cr4() | CR4_OSFXSR | CR4_OSXMMEXCPT);

    static struct fpu_state state;
    fpu_save(&state);
    mxcsr_valid = state.mxcsr_mask | MXCSR_ALWAYS_VALID;
}

void fpu_reset(struct fpu_state *state)
{
    *state = (struct fpu_state){.control = X87_DEFAULT, .mxcsr = MXCSR_DEFAULT};
}

void fpu_save(struct fpu_state *state)
{
    __asm__ volatile("fxsave %0" : "=m"(*state));
}

void fpu_load(struct fpu_state *state)
{
    state->mxcsr &= mxcsr_valid; /* a reserved bit would fault */
    __asm__ volatile("fxrstor %0" : : "m"(*state));
}
