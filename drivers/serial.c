#include "drivers/serial.h"

#include "drivers/irq.h"
#include "kernel/cpu/x86.h"

enum { DATA = 0x3F8, INTERRUPTS, FIFO_CONTROL, LINE_CONTROL, MODEM_CONTROL, LINE_STATUS };
enum { DIVISOR_ACCESS = 0x80, EIGHT_BITS = 0x03, READY_WITH_IRQ = 0x0B, ON_RECEIVE = 0x01 };
enum { HAS_INPUT = 0x01, CAN_SEND = 0x20, NO_PORT = 0xFF };

static void (*receiver)(char character);
static bool is_paused;

/* The FIFO is left alone: turning it on would drop what was typed during boot. */
void serial_init(void)
{
    out8(LINE_CONTROL, DIVISOR_ACCESS);
    out8(DATA, 1); /* 115200 baud */
    out8(INTERRUPTS, 0);
    out8(LINE_CONTROL, EIGHT_BITS);
    out8(MODEM_CONTROL, READY_WITH_IRQ);
}

void serial_put(char character)
{
    while (!(in8(LINE_STATUS) & CAN_SEND))
        continue;
    out8(DATA, character);
}

static void on_interrupt(unsigned irq)
{
    (void)irq;
    for (uint8_t status;
         !is_paused && (status = in8(LINE_STATUS)) & HAS_INPUT && status != NO_PORT;)
        receiver((char)in8(DATA));
}

void serial_listen(void (*receive)(char character))
{
    receiver = receive;
    irq_attach(IRQ_SERIAL, on_interrupt);
    out8(INTERRUPTS, ON_RECEIVE);
}

void serial_pause(bool paused)
{
    if (paused != is_paused)
        out8(INTERRUPTS, paused ? 0 : ON_RECEIVE);
    is_paused = paused;
}
