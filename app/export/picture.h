/* Renders a location to files, in strips, so that memory does not grow with the picture. */
#pragma once

#include "app/export/parts.h"
#include "app/files/picture_file.h"

enum product {
    PRODUCT_PICTURE,
    PRODUCT_COUNTS,
    PRODUCT_SMOOTH,
    PRODUCT_FINAL,
    PRODUCT_PERIODS,
    PRODUCT_COUNT
};

struct picture_job {
    const struct location *location;  /* resolved */
    const char *paths[PRODUCT_COUNT]; /* NULL for those not wanted */
    struct picture_format format;
    const struct survey *survey; /* whose colours to keep, such as the window's; or NULL */
    struct shard shard;
    bool keep_existing; /* the picture takes a new name instead of replacing a file */
    bool disposable;    /* its parts are not kept if it fails */

    /* Results. */
    bool complete;       /* false if other shards have parts to finish */
    struct survey found; /* the limit and tone that it used */
    char *saved_as;      /* with keep_existing; the caller frees it */
};

bool picture_export(struct picture_job *job, struct engine *engine, struct progress *progress,
                    struct error *error);
