/* vmtop draws each picture on a screen in memory, then sends the terminal what has changed. */
#pragma once

#include "user/lib/activity.h"

/* One column short of 80, since terminals differ in what a character in the last one does. */
enum { SCREEN_COLUMNS = 79, SCREEN_ROWS = 25, MAP_ROWS = 8 };

/* A style is a colour, in ANSI's order, plus any of the flags. */
enum {
    PLAIN,
    RED,
    GREEN,
    YELLOW,
    BLUE,
    MAGENTA,
    CYAN,
    COLOUR_MASK = 7,
    BOLD = 8,
    REVERSE = 16,
};

/* screen.c: text that does not fit is cut off. */
void screen_clear(int rows);
void screen_put(int style, const char *format, ...) __attribute__((format(printf, 2, 3)));
void screen_fill(int style, char character, int up_to_column);
void screen_newline(void);
int screen_rows_left(void);
void screen_show(void);   /* on a terminal, in colour */
void screen_print(void);  /* as plain lines */
void screen_forget(void); /* what the terminal shows, so that the next picture is sent whole */

/* terminal.c */
int terminal_open(void); /* returns how many rows to use */
void terminal_close(void);
bool terminal_wait_for_quit(int ms); /* by the key q, or a signal */
void catch_quit_signals(void);

/* map.c */
void map_open(void);
void draw_map(void);
char letter_of(pid_t pid);
int colour_of(pid_t pid);

/* panels.c */
void draw_summary(const struct activity *activity);
void draw_processes(void);
