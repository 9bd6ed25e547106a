#include "drivers/pci.h"

#include "kernel/cpu/x86.h"
#include "kernel/lib/util.h"

enum { ADDRESS_PORT = 0xCF8, DATA_PORT = 0xCFC, FUNCTIONS_ON_A_BUS = 256 };
enum { COMMAND = 0x04, FIRST_BAR = 0x10, INTERRUPT_LINE = 0x3C, USE_PORTS = 1, BUS_MASTER = 4 };

static uint32_t read_register(uint32_t function, uint32_t offset)
{
    out32(ADDRESS_PORT, 1U << 31 | function << 8 | offset);
    return in32(DATA_PORT);
}

bool pci_enable(enum pci_register key, uint32_t mask, uint32_t value, struct pci_device *device)
{
    for (uint32_t function = 0; function < FUNCTIONS_ON_A_BUS; function++) {
        if ((read_register(function, key) & mask) != value)
            continue;
        for (unsigned i = 0; i < ARRAY_LENGTH(device->ports); i++)
            device->ports[i] = read_register(function, FIRST_BAR + 4 * i) & ~3U;
        device->irq = read_register(function, INTERRUPT_LINE);
        out16(DATA_PORT, read_register(function, COMMAND) | USE_PORTS | BUS_MASTER);
        return true;
    }
    return false;
}
