/* Removes quotes and puts in the values of variables. A value is never split into more words. */
#include "user/sh/sh.h"

#include <ctype.h>
#include <stdio.h>
#include <string.h>

size_t name_length(const char *text)
{
    size_t length = 0;
    while (isalnum((unsigned char)text[length]) || text[length] == '_')
        length++;
    return isdigit((unsigned char)text[0]) ? 0 : length;
}

static void put_text(const char *text)
{
    while (text && *text)
        text_add(*text++);
}

static void put_number(int number)
{
    char text[16];
    snprintf(text, sizeof text, "%d", number);
    put_text(text);
}

/* Puts in $?, $$, $!, $# or $0 to $9. False if `name` is none of them. */
static bool put_special(char name)
{
    if (name == '?')
        put_number(shell.status);
    else if (name == '$')
        put_number(shell.pid);
    else if (name == '#')
        put_number(shell.argument_count - 1);
    else if (name == '!' && shell.last_background)
        put_number(shell.last_background);
    else if (isdigit((unsigned char)name) && name - '0' < shell.argument_count)
        put_text(shell.arguments[name - '0']);
    else
        return name == '!' || isdigit((unsigned char)name);
    return true;
}

/* `text` follows a dollar. Returns how much of it was the variable: NAME, {NAME} or one sign. */
static size_t put_variable(const char *text)
{
    if (put_special(*text))
        return 1;
    bool braced = *text == '{';
    size_t length = name_length(text + braced);
    if (!length || (braced && text[length + 1] != '}')) {
        put_text("$");
        return 0;
    }
    char *name = strndup(text + braced, length);
    put_text(name ? getenv(name) : NULL);
    free(name);
    return length + (braced ? 2 : 0);
}

char *expand_word(const char *text)
{
    for (char quote = 0; *text;) {
        char c = *text++;
        if (c == quote)
            quote = 0;
        else if (!quote && (c == '\'' || c == '"'))
            quote = c;
        else if (quote != '\'' && c == '$')
            text += put_variable(text);
        else if (quote != '\'' && c == '\\' && *text && (!quote || strchr("$\"\\`", *text)))
            text_add(*text++);
        else
            text_add(c);
    }
    return text_finish();
}

/* A word that comes to nothing is dropped, unless it was quoted. */
char **expand_arguments(const struct command *command)
{
    size_t count = 0;
    for (const struct word *word = command->words; word; word = word->next)
        count++;
    char **argv = line_allocate((count + 1) * sizeof *argv);
    char **next = argv;
    for (const struct word *word = command->words; word; word = word->next) {
        if (word->redirection)
            continue;
        *next = expand_word(word->text);
        next += **next || strpbrk(word->text, "'\"");
    }
    *next = NULL;
    return argv;
}
