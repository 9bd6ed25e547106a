/* Bytes that look random. They are no secret: a repeatable run gets the same ones every time. */
#pragma once

#include <stddef.h>
#include <stdint.h>

void random_seed(uint32_t seed);
void random_fill(void *buffer, size_t size);
