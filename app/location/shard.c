#include "app/location/shard.h"

#include "app/location/values.h"

#include <stdlib.h>
#include <strings.h>

/* The whole number in an environment variable, or -1. */
static int64_t number_in(const char *variable)
{
    const char *text = getenv(variable);
    double value;
    return text && parse_whole(text, 0, 1e15, &value) ? (int64_t)value : -1;
}

/* A Slurm array's ids are whatever the user asked for, and a task is told only their range and how
 * many there are. That gives its rank if they are evenly spaced. Otherwise it returns -1, in at
 * least one of the tasks. */
static int64_t rank_in_array(int64_t id, int64_t count)
{
    int64_t first = number_in("SLURM_ARRAY_TASK_MIN"), last = number_in("SLURM_ARRAY_TASK_MAX");
    if (first < 0 || last < 0)
        return id <= count ? id : -1;
    int64_t step = count > 1 ? (last - first) / (count - 1) : 1;
    bool even = step > 0 && first + step * (count - 1) == last && id >= first && id <= last &&
                (id - first) % step == 0;
    return even ? (id - first) / step : -1;
}

bool shard_lacks_srun(void)
{
    /* Slurm's own steps, such as salloc's shell, have ids from here up. With --pty, only the first
     * task gets the terminal. */
    const int64_t first_special_step = 0xfffffff0;
    int64_t step = number_in("SLURM_STEP_ID");
    return getenv("SLURM_JOB_ID") && number_in("SLURM_PROCID") == 0 &&
           number_in("SLURM_NTASKS") > 1 &&
           (step < 0 || step >= first_special_step || getenv("SLURM_PTY_PORT"));
}

static bool find_shard(struct options *options, double most, struct error *error)
{
    /* In order of precedence: a launcher inside a Slurm job knows better than the job. */
    static const struct {
        const char *rank, *size;
        enum { MPI, ARRAY, TASKS } kind;
    } launchers[] = {{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"},
                     {"PMI_RANK", "PMI_SIZE"},
                     {"SLURM_ARRAY_TASK_ID", "SLURM_ARRAY_TASK_COUNT", ARRAY},
                     {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS", TASKS},
                     {"SLURM_PROCID", "SLURM_NTASKS", TASKS}};
    for (size_t i = 0; i < COUNT_OF(launchers); i++) {
        int64_t rank = number_in(launchers[i].rank), size = number_in(launchers[i].size);
        if (rank < 0 || size < 0)
            continue;
        if (launchers[i].kind == TASKS && shard_lacks_srun())
            size = 1;
        if (size < 1 || (double)size > most)
            return FAIL(error, "%s is %lld; it accepts 1 to %.0f", launchers[i].size,
                        (long long)size, most);
        if (launchers[i].kind == ARRAY && (rank = rank_in_array(rank, size)) < 0)
            return FAIL(error, "auto needs a Slurm array whose ids are evenly spaced, such as 0-7; "
                               "otherwise give I/N");
        options->shard = (int)(rank % size);
        options->shards = (int)size;
        return true;
    }
    return FAIL(error, "auto found no rank from Slurm or MPI in the environment; give I/N");
}

bool read_shard(const struct setting *setting, struct target *target, const char *text,
                struct error *error)
{
    struct options *options = target->options;
    if (!strcasecmp(text, "auto"))
        return find_shard(options, setting->high, error);
    bool valid = parse_two(text, "/", 0, setting->high, &options->shard, &options->shards) &&
                 options->shards > 0 && options->shard <= options->shards;
    if (valid) /* so that counting from 0 and from 1 both cover every part */
        options->shard %= options->shards;
    return valid;
}
