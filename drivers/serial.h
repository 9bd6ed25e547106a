/* The first serial port. */
#pragma once

void serial_init(void);
void serial_put(char character);
/* From now on, calls `receive` with each character that arrives. */
void serial_listen(void (*receive)(char character));
