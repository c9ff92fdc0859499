/* What the window shows and does, with no SDL, OpenGL or toolkit. The window and the panels read
 * it, and send it commands. Each part is given only the others that it needs.
 *
 * It belongs to the event loop's thread, and nothing in it waits. */
#pragma once

#include "app/workspace/bar.h"
#include "app/workspace/chooser.h"
#include "app/workspace/estimator.h"
#include "app/workspace/flight.h"
#include "app/workspace/keeper.h"
#include "app/workspace/opener.h"
#include "app/workspace/quit.h"
#include "app/workspace/saver.h"
#include "app/workspace/seeker.h"
#include "app/workspace/thumbnails.h"
#include "app/workspace/tracer.h"

/* What only a window can do. */
struct host {
    void *context;
    void (*wake)(void *context); /* for an update, from any thread */
    void (*attach)(void *context,
                   struct engine *engine); /* takes it over, to compute the picture */
    void (*resize)(void *context, int width, int height);
    void (*full_screen)(void *context, bool toggle); /* or else leave it */
    bool (*copy)(const char *text);
    char *(*paste)(void); /* the caller frees it */
};

enum page { PAGE_NONE, PAGE_HELP, PAGE_LOCATION };

struct workspace {
    struct host host;
    struct options options;
    struct notices notices;
    struct tasks tasks;
    struct navigator navigator;
    struct memory memory;

    /* From the window. */
    struct shown shown;
    struct pointer {
        struct point point; /* the centre, unless it is over the picture */
        bool is_inside;
    } pointer;

    struct opener opener;
    struct saver saver;
    struct estimator estimator;
    struct keeper keeper;
    struct seeker seeker;
    struct flight flight;
    struct tracer tracer;
    struct pad pad;
    struct thumbnails thumbnails;
    struct chooser chooser;
    struct quitting quitting;

    /* What is open over the picture, and what is switched on. */
    struct menu menu;
    struct bar bar;
    enum page page;
    struct export_order order;
    bool is_cycling, has_inset, hides_status;
    bool wants_lock; /* of the colours, once the picture's tone is final */

    int tour_stop;
    struct remarks {
        uint64_t request; /* of the last picture that was looked at */
        bool was_costly;
    } remarks;
    _Atomic(char *) engine_notice; /* left by another thread */
    struct error gpu_trouble; /* the last of those, which says why a card is not in use; or empty */
};

/* It has no engine until workspace_set_options. */
struct workspace *workspace_create(struct host host, const struct location *location);
/* Abandons any pictures that are being saved. The host's engine must have ended. */
void workspace_destroy(struct workspace *w);
/* Starts the engine anew with these options. */
bool workspace_set_options(struct workspace *w, const struct options *options, struct error *error);
/* The same as a task, since a driver may take seconds to answer. It ends in this notice, which it
 * takes over, or in a complaint. */
void workspace_change_options(struct workspace *w, const struct options *options, char *notice);
/* Whether the colours are locked, or are about to be. */
bool workspace_is_locked(const struct workspace *w);
/* Moves everything on by some time. Returns whether there is anything new to see. */
bool workspace_update(struct workspace *w, double seconds);
/* When that is next due by the clock; infinite if only an event or a wake can change anything. */
double workspace_next_update(const struct workspace *w);
bool workspace_is_animated(const struct workspace *w);

/* The head of the function that a command runs (commands.h). */
#define COMMAND(name)                                                                              \
    void name(struct workspace *w, __attribute__((unused)) int parameter,                          \
              __attribute__((unused)) const char *argument)
