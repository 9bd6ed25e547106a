#include "kernel/lib/settings.h"

#include "kernel/cpu/layout.h"
#include "kernel/lib/string.h"
#include "kernel/lib/util.h"

enum { WORD_SIZE = 80 };

static unsigned digit_value(char character)
{
    unsigned letter = (character | 0x20) - 'a';
    return character >= '0' && character <= '9' ? character - '0' + 0U
           : letter < 6                         ? letter + 10
                                                : 99;
}

/* Decimal, or hexadecimal after 0x. Returns what follows it, or NULL if there is no number. */
static const char *parse_number(const char *text, uint64_t *number)
{
    unsigned base = text[0] == '0' && text[1] == 'x' ? 16 : 10;
    const char *first = base == 16 ? text + 2 : text;
    *number = 0;
    for (text = first; digit_value(*text) < base && *number <= UINT32_MAX; text++)
        *number = *number * base + digit_value(*text);
    return text == first ? NULL : text;
}

/* Turns a number of bytes, KiB, MiB or GiB into pages. */
static const char *apply_unit(const char *unit, uint64_t *number)
{
    char letter = (char)(*unit | 0x20);
    unsigned shift = letter == 'k' ? 10 : letter == 'm' ? 20 : letter == 'g' ? 30 : 0;
    if (*number <= UINT32_MAX)
        *number = ((*number << shift) + PAGE_SIZE - 1) / PAGE_SIZE;
    return shift ? unit + 1 : unit;
}

static bool parse_value(const struct setting *setting, const char *text, uint32_t *value)
{
    if (setting->type == SETTING_CHOICE) {
        for (*value = 0; setting->choice(*value); ++*value)
            if (*text && strcmp(text, setting->choice(*value)) == 0)
                return true;
        return false;
    }
    uint64_t number;
    text = parse_number(text, &number);
    if (text && setting->type == SETTING_SIZE)
        text = apply_unit(text, &number);
    *value = number;
    return text && !*text && number >= setting->low && number <= setting->high;
}

bool setting_set(const struct setting *setting, const char *text, struct printer *cause)
{
    uint32_t value;
    if (setting->type == SETTING_TEXT && strlen(text) < SETTING_TEXT_SIZE)
        return string_copy(setting->value, text, SETTING_TEXT_SIZE);
    if (setting->type == SETTING_TEXT || !parse_value(setting, text, &value)) {
        print(cause, "%s cannot be '%s'; it takes ", setting->name, text);
        setting_print_range(setting, cause);
        return false;
    }
    if (setting->needs_checked_kernel && !CHECKED && value) {
        print(cause, "%s needs the checked kernel: use --kernel checked", setting->name);
        return false;
    }
    *(uint32_t *)setting->value = value;
    return true;
}

static bool set_by_name(const char *name, const char *text, struct printer *cause)
{
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (strcmp(setting->name, name) == 0)
            return setting_set(setting, text, cause);
    print(cause, "there is no setting '%s'; the settings are", name);
    for (const struct setting *setting = setting_table; setting->name; setting++)
        print(cause, " %s", setting->name);
    return false;
}

static bool apply_word(const char *start, size_t length, struct printer *cause)
{
    char word[WORD_SIZE] = {0}, *equals = word;
    memcpy(word, start, min(length, sizeof word - 1));
    while (*equals && *equals != '=')
        equals++;
    if (!*equals || length >= sizeof word) {
        print(cause, "'%s' is not NAME=VALUE in under %u characters", word, WORD_SIZE);
        return false;
    }
    *equals = '\0';
    return set_by_name(word, equals + 1, cause);
}

/* QEMU puts the kernel's path first, spaces and all, and GRUB does not. So words count only from
 * the first that has an equals sign and no slash. */
static bool apply_words(const char *line, struct printer *cause)
{
    for (bool begun = false; *line;) {
        size_t length = 0;
        bool has_equals = false, has_slash = false;
        for (; line[length] && line[length] != ' '; length++) {
            has_equals |= line[length] == '=';
            has_slash |= line[length] == '/';
        }
        begun |= has_equals && !has_slash;
        if (begun && length && !apply_word(line, length, cause))
            return false;
        line += max(length, 1);
    }
    return true;
}

bool settings_parse_command_line(const char *line, struct printer *cause)
{
    settings = (struct settings){0};
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (setting->initial)
            setting_set(setting, setting->initial, cause);
    if (!apply_words(line, cause))
        return false;

    /* textbook=1 changes only defaults, wherever it stands. */
    for (const struct setting *setting = setting_table; setting->name; setting++)
        if (settings.textbook && setting->textbook)
            setting_set(setting, setting->textbook, cause);
    return apply_words(line, cause);
}

void setting_print_value(const struct setting *setting, struct printer *out)
{
    const uint32_t *value = setting->value;
    if (setting->type == SETTING_TEXT)
        print(out, "%s", (const char *)setting->value);
    else if (setting->type == SETTING_CHOICE)
        print(out, "%s", setting->choice(*value));
    else if (setting->type == SETTING_SIZE)
        print(out, "%uK", *value * KIB_PER_PAGE);
    else
        print(out, setting->type == SETTING_ADDRESS ? "%#x" : "%u", *value);
}

void setting_print_range(const struct setting *setting, struct printer *out)
{
    static const char *const words[] = {[SETTING_ADDRESS] = "an address",
                                        [SETTING_SIZE] = "a size up to 4G",
                                        [SETTING_TEXT] = "up to 15 characters"};
    if (setting->type == SETTING_NUMBER) {
        print(out, "%u..%u", setting->low, setting->high);
    } else if (setting->type != SETTING_CHOICE) {
        print(out, "%s", words[setting->type]);
    } else {
        const char *separator = "";
        for (unsigned i = 0; setting->choice(i); i++) {
            if (*setting->choice(i)) {
                print(out, "%s%s", separator, setting->choice(i));
                separator = "|";
            }
        }
    }
}
