/* The 80 by 25 text screen, as a terminal that knows the usual ANSI sequences for moving the
 * cursor, erasing and colour. */
#pragma once

void vga_put(char character);
/* Video memory is slow, so vga_put() writes to a copy, which this shows. */
void vga_refresh(void);
