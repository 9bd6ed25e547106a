/* The first serial port. */
#pragma once

#include <stdbool.h>

void serial_init(void);
void serial_put(char character);
/* From now on, calls `receive` with each character that arrives. */
void serial_listen(void (*receive)(char character));
/* While it is paused, input waits on the other side of the line. */
void serial_pause(bool paused);
