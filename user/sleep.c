#include "user/lib/measure.h"
#include "user/lib/options.h"

#include <stdlib.h>

static const struct usage usage = {"SECONDS", "Waits. Example: sleep 0.5", NULL, 1};

int main(int argc, char **argv)
{
    (void)argc;
    const char *text = *parse_options(argv, &usage);
    if (!text)
        usage_error("how many seconds?");
    char *end;
    double seconds = strtod(text, &end);
    if (end == text || *end || !(seconds >= 0 && seconds <= 1e9))
        usage_error("'%s' is not a number of seconds", text);
    sleep_us((long long)(seconds * US_PER_SECOND));
    return 0;
}
