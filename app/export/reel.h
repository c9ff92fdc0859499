/* A reel makes the frames of a route. There are three kinds: a dive, a journey, and the strips of
 * an exponential map. Each begins its own struct with a struct reel. */
#pragma once

#include "app/export/route.h"
#include "app/files/output.h"

/* The pictures rendered so far, and the survey of any whose automatic limit stopped for cost. */
struct reel_record {
    int renders;
    struct survey costly;
};

struct reel {
    const struct reel_kind *kind;
    const struct route *route; /* which outlives it */
    struct engine *engine;
    struct progress *progress;
    struct reel_record record;
    double done, per_render; /* of the progress's stage */
    int previous;            /* the frame that was made last, or -1 */
    struct survey mixed;     /* that it was painted with; its limit is 0 if it had its own */
};

struct reel_kind {
    /* Fills the rest of a struct of `size` bytes, which begins zeroed. */
    size_t size;
    bool (*begin)(struct reel *reel, struct error *error);
    void (*end)(struct reel *reel); /* may be NULL */
    /* A frame's location, into an initialised one. */
    void (*place)(const struct reel *reel, int frame, struct location *location);
    /* The scene whose reference orbit a frame uses. NULL if planning may choose. */
    const struct scene *(*anchor)(const struct reel *reel, int frame, const struct scene *view);
    /* How many pictures a frame needs rendered, when it follows `previous` (-1 for none). */
    int (*renders_for)(const struct reel *reel, int previous, int frame);
    /* One of these two: a frame as RGB, in which the one before is still; or as a file. */
    bool (*draw)(struct reel *reel, int frame, uint8_t *rgb, struct error *error);
    bool (*write)(struct reel *reel, int frame, struct output *output, struct error *error);
};

struct reel *reel_create(const struct reel_kind *kind, const struct route *route,
                         struct engine *engine, struct progress *progress, struct error *error);
void reel_destroy(struct reel *reel);
/* Makes a frame into `rgb`, or if the kind writes files, into `output`. Frames in order share work.
 * Its renders fill the part of the progress's "frames" stage between `from` and `to`. */
bool reel_frame(struct reel *reel, int frame, uint8_t *rgb, struct output *output, double from,
                double to, struct error *error);
/* Estimates the seconds that one of a frame's renders takes, by timing a sample of it. */
bool reel_time_render(struct reel *reel, int frame, double *seconds, struct error *error);

/* For the kinds. These two go around each render. */
void reel_begin_render(struct reel *reel);
void reel_end_render(struct reel *reel, const struct survey *survey);
/* Renders a surveyed view with 2x2 samples to a pixel: as samples, or painted. */
bool reel_render(struct reel *reel, const struct scene *scene, struct plan_request request,
                 const struct survey *survey, void (*take)(void *context, const struct row *row),
                 void *context, struct error *error);
bool reel_paint(struct reel *reel, const struct location *location, struct plan_request request,
                const struct survey *survey, uint8_t *rgb, struct error *error);
/* What a look needs, at 2x2 samples to a pixel. */
struct plan_request reel_request(const struct location *location);
