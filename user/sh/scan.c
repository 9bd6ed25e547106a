/* Cuts the input into words and operators. */
#include "user/sh/sh.h"

#include <ctype.h>
#include <err.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

enum token syntax_error(const char *message)
{
    if (!shell.interrupted)
        warnx("syntax error: %s", message);
    return TOKEN_ERROR;
}

static bool take_if(int wanted)
{
    return input_peek() == wanted && input_take() == wanted;
}

static bool ends_word(int c)
{
    return c == EOF || strchr(" \t\r\n|&;<>", c);
}

static void skip_blanks_and_comment(void)
{
    while (take_if(' ') || take_if('\t') || take_if('\r'))
        continue;
    if (input_peek() == '#')
        while (input_peek() != '\n' && input_peek() != EOF)
            input_take();
}

/* Follows a backslash. Before a newline it joins two lines, and both characters vanish. */
static void keep_escaped(void)
{
    int c = input_take();
    if (c != '\n' && c != EOF) {
        text_add('\\');
        text_add(c);
    }
}

static bool is_unsupported(int c, int quote)
{
    if (c == '(' || c == ')')
        return !quote;
    return quote != '\'' && (c == '`' || (c == '$' && input_peek() == '('));
}

/* Returns NULL after a syntax error, and "" if there is no word here. */
static char *scan_text(void)
{
    const char *problem = NULL;
    for (int quote = 0; !problem && (quote || !ends_word(input_peek()));) {
        int c = input_take();
        if (c == EOF)
            problem = "a quote is never closed";
        else if (is_unsupported(c, quote))
            problem = "this shell has no ( ), $( ) or ` `";
        else if (quote != '\'' && c == '\\')
            keep_escaped();
        else
            text_add(c);
        if (c == quote || (!quote && (c == '\'' || c == '"')))
            quote = quote ? 0 : c;
    }
    char *text = text_finish();
    if (problem)
        syntax_error(problem);
    return problem ? NULL : text;
}

/* Reads <, >, >> or >& and its target. `descriptor` is the digit before it, or -1. */
static enum token scan_redirection(struct word *word, int descriptor)
{
    bool input = input_take() == '<';
    if (descriptor > STDERR_FILENO)
        return syntax_error("only descriptors 0, 1 and 2 can be redirected");
    word->descriptor = descriptor >= 0 ? descriptor : input ? STDIN_FILENO : STDOUT_FILENO;
    if (take_if('&'))
        word->redirection = COPY_OF;
    else if (input)
        word->redirection = READ_FROM;
    else
        word->redirection = take_if('>') ? APPEND_TO : WRITE_TO;
    skip_blanks_and_comment();
    word->text = scan_text();
    if (!word->text)
        return TOKEN_ERROR;
    return *word->text ? TOKEN_REDIRECT : syntax_error("a file name must follow < or >");
}

static bool at_redirection(void)
{
    return input_peek() == '<' || input_peek() == '>';
}

enum token scan_token(struct word *word)
{
    *word = (struct word){0};
    do {
        skip_blanks_and_comment();
        if (take_if('\n') || take_if(EOF))
            return TOKEN_END_OF_LINE;
        if (take_if(';'))
            return TOKEN_SEMICOLON;
        if (take_if('|'))
            return take_if('|') ? TOKEN_OR : TOKEN_PIPE;
        if (take_if('&'))
            return take_if('&') ? TOKEN_AND : TOKEN_AMPERSAND;
        if (at_redirection())
            return scan_redirection(word, -1);
        word->text = scan_text();
        if (!word->text)
            return TOKEN_ERROR;
    } while (!*word->text); /* it was only a backslash and a newline */
    if (isdigit((unsigned char)word->text[0]) && !word->text[1] && at_redirection())
        return scan_redirection(word, word->text[0] - '0');
    return TOKEN_WORD;
}
