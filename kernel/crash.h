/* Mistakes made on purpose, by the `crash` setting, to show that the checked kernel catches them.
 */
#pragma once

void crash_if_asked(void);
