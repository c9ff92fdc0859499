/* Small pictures of places, made one at a time while the window has nothing better to do. */
#pragma once

#include "app/workspace/navigator.h"
#include "app/workspace/pad.h"
#include "app/workspace/shown.h"
#include "app/workspace/tasks.h"

enum { THUMBNAIL_WIDTH = 200, THUMBNAIL_HEIGHT = 130, MAX_THUMBNAILS = 160 };

/* What one is of, and so what its name is. */
enum subject {
    SUBJECT_FORMULA, /* in the catalogue */
    SUBJECT_PLACE,   /* of the tour */
    SUBJECT_FILE,    /* a path */
    SUBJECT_LOOK,    /* on the present view */
    SUBJECT_VISIT,   /* the serial of a step of the history */
    SUBJECT_PAD      /* any: there is one, which is larger, and is made first */
};

static inline int thumbnail_width(enum subject subject)
{
    return subject == SUBJECT_PAD ? PAD_WIDTH : THUMBNAIL_WIDTH;
}

static inline int thumbnail_height(enum subject subject)
{
    return subject == SUBJECT_PAD ? PAD_HEIGHT : THUMBNAIL_HEIGHT;
}

struct thumbnail {
    enum subject subject;
    char *name;            /* NULL if the place is free */
    uint64_t wanted, made; /* editions; 0 for none */
    uint64_t asked;        /* the round in which it last was */
    uint8_t *rgb;          /* NULL until one has been made, and if none can be */
    uint64_t serial;       /* changes with those */
};

struct thumbnails {
    const struct navigator *navigator;
    struct tasks *tasks;
    const struct shown *shown;
    const struct pad *pad;

    struct thumbnail each[MAX_THUMBNAILS];
    uint64_t round, serials;
    struct scene *view;    /* that the looks are shown on, */
    struct tone_lock lock; /* with this */
    uint64_t view_edition;
    struct engine *engine;
};

/* Only those that are asked for after this are wanted. */
void thumbnails_begin_round(struct thumbnails *t);
/* It is made again when the edition changes, which for a look is when the view does. */
const struct thumbnail *thumbnail_ask(struct thumbnails *t, enum subject subject, const char *name,
                                      uint64_t edition);
void thumbnails_update(struct thumbnails *t);
double thumbnails_next_update(const struct thumbnails *t);
/* Its task must have ended. It can then be used again. */
void thumbnails_free(struct thumbnails *t);
