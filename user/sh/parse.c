/*     line     = [pipeline {("&&" | "||" | ";" | "&") pipeline} [";" | "&"]]
 *     pipeline = ["time"] command {"|" command}
 *     command  = (word | redirection) {word | redirection}
 */
#include "user/sh/sh.h"

#include <stdio.h>
#include <string.h>

static enum token token; /* the one being looked at */
static struct word token_word;

static void advance(void)
{
    token = scan_token(&token_word);
}

/* After |, && and || the line may go on below. */
static void advance_over_newlines(void)
{
    do
        advance();
    while (token == TOKEN_END_OF_LINE && !input_ended() && !shell.interrupted);
}

static struct command *parse_command(void)
{
    struct command command = {0};
    for (struct word **tail = &command.words; token == TOKEN_WORD || token == TOKEN_REDIRECT;) {
        *tail = line_copy(&token_word, sizeof token_word);
        tail = &(*tail)->next;
        advance();
    }
    if (!command.words && token != TOKEN_ERROR)
        token = syntax_error("a command is missing");
    return line_copy(&command, sizeof command);
}

static struct pipeline *parse_pipeline(void)
{
    struct pipeline pipeline = {.timed = token == TOKEN_WORD && !strcmp(token_word.text, "time")};
    if (pipeline.timed)
        advance();
    struct command *last = pipeline.commands = parse_command();
    while (token == TOKEN_PIPE) {
        advance_over_newlines();
        last = last->next = parse_command();
    }
    pipeline.ending = token;
    return line_copy(&pipeline, sizeof pipeline);
}

bool parse_line(struct pipeline **list)
{
    *list = NULL;
    input_begin_line();
    advance();
    bool needs_more = false;
    while (token != TOKEN_ERROR && (needs_more || token != TOKEN_END_OF_LINE)) {
        *list = parse_pipeline();
        list = &(*list)->next;
        needs_more = token == TOKEN_AND || token == TOKEN_OR;
        if (needs_more)
            advance_over_newlines();
        else if (token == TOKEN_SEMICOLON || token == TOKEN_AMPERSAND)
            advance();
    }
    if (token == TOKEN_ERROR)
        input_drop_line();
    return token != TOKEN_ERROR;
}
