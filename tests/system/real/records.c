/* records COUNT: sorts that many 1,000-byte records from malloc, passes them through a file and
 * prints a digest. Plain C, to be linked with musl, which uses other system calls than glibc. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { RECORD = 1000 };

struct entry {
    unsigned key;
    char *text;
};

static int compare(const void *one, const void *other)
{
    unsigned a = ((const struct entry *)one)->key, b = ((const struct entry *)other)->key;
    return (a > b) - (a < b);
}

static void *must(void *pointer)
{
    if (!pointer) {
        perror("records");
        exit(1);
    }
    return pointer;
}

int main(int argc, char **argv)
{
    size_t count = argc == 2 ? strtoul(argv[1], NULL, 10) : 1;
    struct entry *entries = must(calloc(count, sizeof *entries));
    for (size_t i = 0; i < count; i++) {
        entries[i].key = i * 2654435761U;
        entries[i].text = memset(must(malloc(RECORD)), (int)(i % 251), RECORD);
    }
    qsort(entries, count, sizeof *entries, compare);

    FILE *file = must(tmpfile());
    for (size_t i = 0; i < count; i++) {
        fputc(entries[i].text[entries[i].key % RECORD], file);
        free(entries[i].text);
    }
    free(entries);
    rewind(file);
    unsigned digest = 0;
    for (int byte; (byte = fgetc(file)) != EOF;)
        digest = digest * 31 + byte;
    printf("%u\n", digest);
    return fclose(file);
}
