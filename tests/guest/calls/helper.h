/* Cases that need a second program run this one again, as `calls --helper ROLE ARG...`. */
#pragma once

#define HELPER_OPTION "--helper"

extern const char *own_path;

int run_helper(char **words);
