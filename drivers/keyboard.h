/* A PS/2 keyboard with the US layout. */
#pragma once

/* From now on, calls `receive` with each character typed. */
void keyboard_listen(void (*receive)(char character));
