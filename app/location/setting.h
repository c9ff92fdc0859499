/* What a setting is, and what it is applied to. */
#pragma once

#include "app/location/location.h"
#include "render/base/cores.h"
#include "render/deep/find.h"

enum backend_choice { BACKEND_AUTO, BACKEND_CUDA, BACKEND_OPENCL, BACKEND_CPU };

/* Settings that describe a run, and are not saved. Texts are borrowed. */
enum keeping { KEEP_IN_WINDOW, KEEP_NEVER, KEEP_ALWAYS };

struct options {
    enum backend_choice backend;
    int device; /* 1 more than its number; 0 for any */
    enum simd simd;
    int threads;
    enum keeping keep_orbits;
    const char *screenshot_dir, *entry;
    const char *output, *counts, *smooth, *final, *periods;
    int bits, quality; /* 0 unless they are given */
    double dpi;        /* likewise */
    int shard, shards; /* shards is 0 for a whole job */
    double fps, zoom_rate, duration;
    double ease; /* negative unless it is given */
    double hold, spin, cycle;
    const char *from;
    bool exponential_map;
    int frames;
    bool check, stats, lock_colours;
    enum find_kind kind;
    double part_left; /* 1 less the part of the way */
    bool unskew;
};

/* Who takes a setting. */
enum {
    FOR_LOCATION = 1,
    FOR_WINDOW = 2,
    FOR_RENDER = 4,
    FOR_VIDEO = 8,
    FOR_DEVICES = 16,
    FOR_INFO = 32,
    FOR_FIND = 64,
    FOR_ALL_RUNS = FOR_WINDOW | FOR_RENDER | FOR_VIDEO | FOR_DEVICES | FOR_INFO
};

/* What settings are applied to. */
struct target {
    struct location *location;
    struct options *options; /* NULL where only a location's settings are allowed */
    /* Reads a colormap that is in a file. NULL where a value may not name one, as in another file.
     */
    bool (*open_palette)(struct palette *palette, const char *name, const char *entry,
                         struct error *warning, struct error *error);
    struct error warning; /* set by some, when they succeed */
};

struct setting {
    const char *name;
    const char *value; /* a placeholder such as RE,IM; NULL for a switch */
    const char *help;
    int scope;
    /* On false, the error may be left empty: `accepts` or `choices` then explains. */
    bool (*read)(const struct setting *setting, struct target *target, const char *text,
                 struct error *error);
    /* The caller frees the text. NULL if the setting does not apply to this location. */
    char *(*write)(const struct setting *setting, const struct location *location);
    const char *accepts;
    const char *const *choices;          /* ends with NULL */
    const char *folder;                  /* of assets, whose names are its choices */
    const char *(*choice_at)(int index); /* or they come from here; NULL past the last */
    size_t offset;                       /* of the field, in struct location or struct options */
    double low, high;
    unsigned given;
    int since; /* the format that it came with, if not 1; it is then written only off its default */
    bool obvious; /* what it accepts goes without saying in --help */

    /* For its control in the panels. */
    const char *group; /* or NULL, if a panel places it by name */
    struct slider {
        double low, high; /* its usual range; both 0 if it has no slider */
        bool is_whole;
    } slider;
    bool (*matters)(const struct location *location); /* to the picture; NULL if it always does */
};

/* The values that a setting offers, one by one, for help and completion. False past the last. */
bool setting_choice(const struct setting *setting, int index, char *choice, size_t size);
