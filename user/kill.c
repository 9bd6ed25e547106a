/* kill [-SIGNAL] PID...: sends a signal. */
#include "user/lib/kill.h"

int main(int argc, char **argv)
{
    (void)argc;
    return kill_command(argv, kill_numbered);
}
