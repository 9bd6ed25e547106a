/* Just enough PCI to find two devices on the first bus. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

enum pci_register { PCI_IDENTITY = 0x00, PCI_CLASS = 0x08 };

struct pci_device {
    uint16_t ports[6]; /* the base address registers */
    uint8_t irq;
};

/* Finds a device whose register has `value` under `mask`, and lets it use its ports and DMA. */
bool pci_enable(enum pci_register key, uint32_t mask, uint32_t value, struct pci_device *device);
