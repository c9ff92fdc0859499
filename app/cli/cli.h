/* The command line. Each subcommand is a row of `subcommands` and a file here. */
#pragma once

#include "app/files/import.h"
#include "app/location/settings.h"
#include "render/engine/engine.h"

enum { EXIT_DONE = 0, EXIT_FAILED = 1, EXIT_BAD_INPUT = 2 };

struct arguments {
    struct location location; /* resolved */
    /* A video's locations, in order and resolved. The one above is the last. */
    struct location *stops;
    int stop_count;
    struct options options;
    struct error warning;    /* already printed */
    const char *choose_from; /* for the window: a file whose entry is still to be chosen */
};

struct subcommand {
    const char *name, *usage, *help;
    int scope; /* of the settings that it takes */
    int (*run)(struct arguments *arguments);
    const char *example;
};

extern const struct subcommand subcommands[]; /* ends with a NULL usage; the first is the window */

int run_render(struct arguments *arguments);
int run_info(struct arguments *arguments);
int run_find(struct arguments *arguments);
int run_video(struct arguments *arguments);
int run_devices(struct arguments *arguments);

/* Parses what follows the subcommand's name, and runs it. Returns the exit status. */
int cli_run(const struct subcommand *subcommand, int count, char **words);
void cli_print_help(const struct subcommand *subcommand);
/* Prints the error and returns the status. */
int cli_fail(int status, const struct error *error);
/* Prints it, unless it is empty. */
void cli_warn(const struct error *warning);
/* Surveys a location on the CPU, where every run and shard finds the same. */
bool cli_survey(struct survey *survey, const struct location *location,
                const struct options *options, struct error *error);
/* Carries out --lock-colours, if it was given. A video's locations all take the last one's tone.
 * Returns the exit status. */
int cli_lock_colours(struct arguments *arguments);
/* Prints a resolved location, or saves it if there is an --output. */
int cli_put_location(struct arguments *arguments);
typedef bool cli_work(void *job, struct engine *engine, struct progress *progress,
                      struct error *error);
/* Runs a long job on a new engine, with a progress bar. `work` sets *complete, unless other shards
 * have parts to finish. Returns the exit status. */
int cli_export(const struct options *options, cli_work *work, void *job, const bool *complete);
/* Says so, if the automatic limit stopped for cost. */
void cli_note_limit(const struct survey *survey);
