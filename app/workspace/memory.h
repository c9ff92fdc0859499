/* What is remembered from one run to the next: the last view, and how the window was left. */
#pragma once

#include "app/workspace/navigator.h"
#include "app/workspace/tasks.h"

enum tab { TAB_FRACTAL, TAB_COLOUR, TAB_PLACES, TAB_EXPORT, TAB_VIEW, TAB_COUNT };
enum { MAX_PICTURES = 48 };

extern const char *const tab_names[TAB_COUNT];

struct arrangement {
    int width, height; /* that the user gave the window, in the desktop's units; or 0 */
    enum tab tab;
    bool has_side; /* the side panel is open */
    bool is_bare;  /* everything but the picture is hidden */
};

/* The last export, from its start until it succeeds. Its parts are beside its path, and the same
 * job resumes from them only with the same tone, which the window's size may have changed since. */
struct unfinished {
    char *path;   /* in full; NULL if there is none */
    char *tone;   /* as the setting has it */
    uint32_t job; /* a checksum of its location */
};

struct memory {
    struct navigator *navigator;
    struct tasks *tasks;
    struct visit last_view; /* of the run before; or empty */
    struct arrangement arrangement;
    char *pictures[MAX_PICTURES]; /* the full paths of those that were saved, newest first */
    struct unfinished export;

    uint64_t saved_moves; /* of the location */
    char *saved_text;     /* of the rest */
    double unsaved_since; /* 0 if all is saved */
};

/* It keeps the defaults for whatever is missing or damaged. */
void memory_recall(struct memory *m);
/* For a window that is too small for it. That is not the user's choice, so is not saved by itself.
 */
void memory_close_side(struct memory *m);
void memory_add_picture(struct memory *m, const char *path);
/* Takes over its texts. */
void memory_set_export(struct memory *m, struct unfinished export);
/* Saves what has changed, a moment later; or with `now`, at once. */
void memory_update(struct memory *m, bool now);
double memory_next_update(const struct memory *m);
void memory_free(struct memory *m);
