#include "drivers/ata.h"

#include "drivers/ata_channel.h"
#include "drivers/irq.h"
#include "drivers/pci.h"
#include "kernel/cpu/x86.h"
#include "kernel/lib/log.h"
#include "kernel/lib/settings.h"
#include "kernel/lib/util.h"

enum { IDENTIFY = 0xEC, ATAPI_SIGNATURE = 0xEB, NO_CHANNEL = 0xFF, LBA28_MAX_SECTORS = 256 };
/* Words of the answer to IDENTIFY, and bits in them. */
enum { CAPABILITIES = 49, SECTORS = 60, COMMAND_SETS = 83, IDENTITY_WORDS = 256 };
enum { HAS_DMA = 1 << 8, HAS_LBA = 1 << 9, HAS_LBA48 = 1 << 10 };

struct ata_channel ata_channels[2];

static bool identify(const struct ata_disk *disk, uint16_t identity[IDENTITY_WORDS])
{
    uint16_t ports = disk->channel->ports;
    ata_select(disk);
    uint8_t status = in8(ports + ATA_STATUS);
    if (status == NO_CHANNEL)
        return false;
    out8(ports + ATA_LBA_HIGH, 0);
    out8(ports + ATA_COMMAND, IDENTIFY);
    status = ata_settle(disk->channel);
    if (in8(ports + ATA_LBA_HIGH) == ATAPI_SIGNATURE)
        log_line("%s: a CD drive, left alone", disk->device.name);
    if ((status & (ATA_BUSY | ATA_FAILED | ATA_WANTS_DATA)) != ATA_WANTS_DATA)
        return false;
    for (int word = 0; word < IDENTITY_WORDS; word++)
        identity[word] = in16(ports + ATA_DATA);
    return identity[CAPABILITIES] & HAS_LBA;
}

static void probe(unsigned position)
{
    struct ata_channel *channel = &ata_channels[position / 2];
    struct ata_disk *disk = &channel->disks[position % 2];
    *disk = (struct ata_disk){.device = {.name = {'h', 'd', (char)('a' + position)}},
                              .channel = channel,
                              .is_slave = position % 2};
    uint16_t identity[IDENTITY_WORDS];
    if (!identify(disk, identity))
        return;

    uint32_t sectors = (uint32_t)identity[SECTORS + 1] << 16 | identity[SECTORS];
    disk->has_lba48 = identity[COMMAND_SETS] & HAS_LBA48;
    disk->uses_dma = channel->dma_ports && identity[CAPABILITIES] & HAS_DMA;
    disk->device.blocks = sectors / SECTORS_PER_BLOCK;
    disk->device.max_merge =
        disk->has_lba48 ? BLOCK_MAX_MERGE : LBA28_MAX_SECTORS / SECTORS_PER_BLOCK;
    disk->device.start = ata_start;
    log_line("%s: %u MiB, %s", disk->device.name, disk->device.blocks / PAGES_PER_MIB,
             disk->uses_dma ? "DMA" : "PIO");
}

static uint16_t find_bus_master(void)
{
    enum { IDE_WITH_DMA = 0x01018000, DMA_BAR = 4 };
    struct pci_device controller;
    bool found = settings.ata_dma && pci_enable(PCI_CLASS, 0xFFFF8000, IDE_WITH_DMA, &controller);
    return found ? controller.ports[DMA_BAR] : 0;
}

void ata_init(void)
{
    uint16_t dma_ports = find_bus_master();
    for (unsigned i = 0; i < ARRAY_LENGTH(ata_channels); i++) {
        struct ata_channel *channel = &ata_channels[i];
        channel->ports = i ? 0x170 : 0x1F0;
        channel->dma_ports = dma_ports ? dma_ports + 8 * i : 0;
        channel->watchdog.expire = ata_on_timeout;
        out8(channel->ports + ATA_CONTROL, 0); /* interrupts on */
        probe(2 * i);
        probe(2 * i + 1);
        in8(channel->ports + ATA_STATUS);
        irq_attach(IRQ_ATA + i, ata_on_interrupt);
    }
}

struct block_device *ata_disk_at(unsigned position)
{
    struct block_device *device = &ata_channels[position / 2].disks[position % 2].device;
    return device->blocks ? device : NULL;
}
