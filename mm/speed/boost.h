/* Raises the low and high watermarks while a longer standby list would save disk reads. */
#pragma once

#include <stdbool.h>

void boost_tick(bool is_allowed);
