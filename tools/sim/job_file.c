/* A saved job: a header, the plan, the references, the pages' names. It passes between two programs
 * of one build and is not meant to be kept, so any other version is refused. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "tools/sim/job.h"
#include "tools/sim/support.h"

static const char signature[16] = "faultline job 1";

struct header {
    char signature[sizeof signature];
    uint32_t plan_size, length, pages, naming;
};

void job_save(const struct job *job, const char *path)
{
    const struct trace *trace = &job->trace;
    struct header header = {"", sizeof job->plan, trace->length, trace->pages, trace->naming};
    memcpy(header.signature, signature, sizeof signature);
    FILE *file = fopen(path, "wb");
    if (!file || !fwrite(&header, sizeof header, 1, file) ||
        !fwrite(&job->plan, sizeof job->plan, 1, file) ||
        !fwrite(trace->references, trace->length * sizeof *trace->references, 1, file) ||
        !fwrite(trace->names, trace->pages * sizeof *trace->names, 1, file) || fclose(file))
        fail(EXIT_FAILURE, "%s: %s", path, strerror(errno));
}

static void *read_part(void *part, size_t count, size_t size, FILE *file)
{
    if (fread(part, size, count, file) != count)
        fail(EXIT_BAD_INPUT, "the job file is cut short");
    return part;
}

static void *read_array(size_t count, size_t size, FILE *file)
{
    return read_part(allocate(count, size), count, size, file);
}

bool job_load(struct job *job, FILE *file)
{
    struct header header;
    int next = getc(file);
    if (next == EOF)
        return false;
    ungetc(next, file);
    read_part(&header, 1, sizeof header, file);
    if (memcmp(header.signature, signature, sizeof signature) != 0 ||
        header.plan_size != sizeof job->plan)
        fail(EXIT_BAD_INPUT, "that is not a job saved by this version of sim");
    read_part(&job->plan, 1, sizeof job->plan, file);
    job->trace = (struct trace){.length = header.length, .pages = header.pages};
    job->trace.naming = header.naming;
    job->trace.references = read_array(header.length, sizeof *job->trace.references, file);
    job->trace.names = read_array(header.pages, sizeof *job->trace.names, file);
    return true;
}
