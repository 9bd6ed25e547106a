/* Raises the low and high watermarks while a longer standby list would save disk reads. */
#pragma once

void boost_tick(void);
