#include "user/lib/options.h"
#include "user/lib/proc.h"

#include <err.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

static const struct usage usage = {
    "[NAME | NAME=VALUE]...",
    "Shows and changes the kernel's settings. Alone, lists them all with their help.\n"
    "Example: sysctl policy=clock load_control=0",
    NULL,
    ANY_OPERANDS,
};

enum { MOST_SETTINGS = 128, LINE_WIDTH = 79 };

static struct setting {
    const char *name, *value, *range, *help;
} settings[MOST_SETTINGS];
static int setting_count;

static const char *next_field(char **line)
{
    return *line ? strsep(line, "\t") : "";
}

static void load_settings(void)
{
    static char *text;
    static size_t size;
    FILE *file = fopen("/proc/settings", "r");
    if (!file || getdelim(&text, &size, '\0', file) < 0)
        err(1, "cannot read /proc/settings");
    fclose(file);
    char *rest = text, *line;
    for (setting_count = 0; (line = strsep(&rest, "\n")) && *line; setting_count++) {
        if (setting_count == MOST_SETTINGS)
            errx(1, "the kernel has more than %d settings", MOST_SETTINGS);
        struct setting *setting = &settings[setting_count];
        setting->name = next_field(&line);
        setting->value = next_field(&line);
        setting->range = next_field(&line);
        setting->help = next_field(&line);
    }
}

/* Prints indented lines, broken after a space or a bar. */
static void print_wrapped(FILE *stream, const char *text)
{
    enum { INDENT = 4 };
    while (*text) {
        size_t length = 0;
        while (text[length]) {
            size_t next = length + strcspn(text + length, " |");
            next += text[next] != '\0';
            if (length && INDENT + next > LINE_WIDTH)
                break;
            length = next;
        }
        fprintf(stream, "%*s%.*s\n", INDENT, "", (int)length - (text[length - 1] == ' '), text);
        text += length;
    }
}

static void list_settings(void)
{
    for (const struct setting *setting = settings; setting < settings + setting_count; setting++) {
        char about[1024];
        snprintf(about, sizeof about, "%s (%s)", setting->help, setting->range);
        printf("%s=%s\n", setting->name, setting->value);
        print_wrapped(stdout, about);
    }
}

static const struct setting *find_setting(const char *name)
{
    char names[4096] = "";
    for (int i = 0; i < setting_count; i++) {
        if (strcmp(settings[i].name, name) == 0)
            return &settings[i];
        size_t used = strlen(names);
        snprintf(names + used, sizeof names - used, "%s ", settings[i].name);
    }
    warnx("there is no setting '%s'; the settings are:", name);
    print_wrapped(stderr, names);
    return NULL;
}

static bool change(const struct setting *setting, const char *value)
{
    char path[128], line[256];
    snprintf(path, sizeof path, "/proc/sys/vm/%s", setting->name);
    int length = snprintf(line, sizeof line, "%s\n", value);
    errno = EINVAL;
    if (length < (int)sizeof line && proc_write(path, line))
        return true;
    if (errno == EINVAL) {
        warnx("%s cannot be '%s'; it takes:", setting->name, value);
        print_wrapped(stderr, setting->range);
    } else if (errno == ENOENT || errno == EACCES || errno == EPERM) {
        warnx("%s can be set only at boot", setting->name);
    } else {
        warn("cannot set %s", setting->name);
    }
    return false;
}

/* Does NAME or NAME=VALUE. Linux's spelling, vm.NAME, works too. */
static bool obey(char *word)
{
    const char *name = strsep(&word, "=");
    const struct setting *setting = find_setting(name + (strncmp(name, "vm.", 3) == 0 ? 3 : 0));
    if (!setting)
        return false;
    if (word)
        return change(setting, word);
    printf("%s=%s\n", setting->name, setting->value);
    return true;
}

int main(int argc, char **argv)
{
    (void)argc;
    char **words = parse_options(argv, &usage);
    if (!*words) {
        load_settings();
        list_settings();
    }
    for (; *words; words++) {
        load_settings(); /* afresh, since the word before may have changed one */
        if (!obey(*words))
            return 1;
    }
    return 0;
}
