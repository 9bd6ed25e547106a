/* A virtio serial port, by the legacy interface. An emulated UART costs the host a system call for
 * each byte, which is too slow for a program's output or a million events. */
#include "drivers/link.h"

#include "drivers/irq.h"
#include "drivers/pci.h"
#include "kernel/cpu/layout.h"
#include "kernel/cpu/x86.h"
#include "kernel/lib/util.h"

enum { VIRTIO_SERIAL = 0x10031AF4, MULTIPORT = 1 << 1, OUR_PORT = 1 };
enum { FEATURES = 4, QUEUE_PAGE = 8, QUEUE_SIZE = 12, QUEUE_SELECT = 14, QUEUE_NOTIFY = 16 };
enum { STATUS = 18, INTERRUPT_STATUS = 19, DRIVER_FOUND = 0x3, DRIVER_READY = 0x7 };
enum { DEVICE_READY = 0, PORT_READY = 3, PORT_OPEN = 6 };
enum { HAS_NEXT = 1, DEVICE_WRITES = 2, NO_INTERRUPT = 1, MAX_QUEUE_SIZE = 128 };

struct descriptor {
    uint64_t address;
    uint32_t length;
    uint16_t flags, next;
};

/* Only one request is ever in a queue, and it starts at descriptor 0. So every entry of the ring
 * of offers stays 0, and only its index moves. */
struct queue {
    uint16_t number, size;
    volatile struct descriptor *descriptors;
    volatile struct offers {
        uint16_t flags, index;
    } * offered;
    volatile struct returns {
        uint16_t flags, index;
        struct {
            uint32_t descriptor, length;
        } ring[];
    } * returned;
};

static uint16_t ports;
static struct queue control = {.number = 3}, incoming = {.number = 4}, outgoing = {.number = 5};

static struct {
    struct link_header header;
    char data[LINK_MAX_INPUT];
} answer;
static size_t answer_bytes; /* the launcher's packet may arrive in pieces */
static void (*receiver)(const char *data, size_t size);

static bool queue_init(struct queue *queue, char memory[2][PAGE_SIZE], uint16_t flags)
{
    out16(ports + QUEUE_SELECT, queue->number);
    queue->size = in16(ports + QUEUE_SIZE);
    if (!queue->size || queue->size > MAX_QUEUE_SIZE)
        return false;
    queue->descriptors = (struct descriptor *)memory[0];
    queue->offered = (volatile struct offers *)&queue->descriptors[queue->size];
    queue->returned = (struct returns *)memory[1];
    queue->offered->flags = flags;
    out32(ports + QUEUE_PAGE, kernel_to_physical(memory) / PAGE_SIZE);
    return true;
}

static void offer(struct queue *queue, const void *buffer, size_t size, uint16_t flags)
{
    queue->descriptors[0] = (struct descriptor){kernel_to_physical(buffer), size, flags, 1};
    queue->offered->index++;
    out16(ports + QUEUE_NOTIFY, queue->number);
}

static bool is_busy(const struct queue *queue)
{
    return queue->returned->index != queue->offered->index;
}

static void send_control(uint16_t event)
{
    static struct {
        uint32_t port;
        uint16_t event, value;
    } message = {.port = OUR_PORT, .value = 1};
    message.event = event;
    offer(&control, &message, sizeof message, 0);
    while (is_busy(&control))
        continue;
}

static void await_rest_of_answer(void)
{
    offer(&incoming, (char *)&answer + answer_bytes, sizeof answer - answer_bytes, DEVICE_WRITES);
}

static void on_interrupt(unsigned irq)
{
    (void)irq;
    in8(ports + INTERRUPT_STATUS); /* reading it lowers the line */
    if (!receiver || is_busy(&incoming))
        return;
    uint16_t last = incoming.returned->index - 1;
    answer_bytes += incoming.returned->ring[last % incoming.size].length;
    size_t size = min(answer.header.length, LINK_MAX_INPUT);
    if (answer_bytes < sizeof answer.header + size) {
        await_rest_of_answer();
        return;
    }
    void (*receive)(const char *, size_t) = receiver;
    receiver = NULL;
    receive(answer.data, size);
}

void link_init(void)
{
    static _Alignas(PAGE_SIZE) char memory[3][2][PAGE_SIZE];
    struct pci_device device;
    if (!pci_enable(PCI_IDENTITY, UINT32_MAX, VIRTIO_SERIAL, &device))
        return;
    ports = device.ports[0];
    out8(ports + STATUS, 0);
    out8(ports + STATUS, DRIVER_FOUND);
    out32(ports + FEATURES, MULTIPORT);
    if (!queue_init(&control, memory[0], NO_INTERRUPT) || !queue_init(&incoming, memory[1], 0) ||
        !queue_init(&outgoing, memory[2], NO_INTERRUPT) || device.irq >= IRQ_COUNT) {
        ports = 0;
        return;
    }
    out8(ports + STATUS, DRIVER_READY);
    send_control(DEVICE_READY);
    send_control(PORT_READY);
    send_control(PORT_OPEN);
    irq_attach(device.irq, on_interrupt);
}

bool link_is_up(void)
{
    return ports;
}

void link_send(enum link_channel channel, const void *data, size_t size)
{
    static struct link_header header;
    if (!link_is_up() || !size)
        return;
    header = (struct link_header){channel, size};
    outgoing.descriptors[1] = (struct descriptor){kernel_to_physical(data), size, 0, 0};
    offer(&outgoing, &header, sizeof header, HAS_NEXT);
    while (is_busy(&outgoing))
        continue;
}

void link_request_input(void (*receive)(const char *data, size_t size))
{
    static const uint32_t wanted = LINK_MAX_INPUT;
    if (receiver)
        return;
    receiver = receive;
    answer_bytes = 0;
    await_rest_of_answer();
    link_send(LINK_WANT_INPUT, &wanted, sizeof wanted);
}
