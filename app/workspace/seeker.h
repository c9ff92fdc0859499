/* Searches for places, in tasks, and goes there. */
#pragma once

#include "app/workspace/navigator.h"
#include "app/workspace/tasks.h"

struct seeker {
    struct navigator *navigator;
    struct tasks *tasks;
    /* How it goes to what it finds. */
    double part;
    bool unskews;
};

/* The nearest to a point. It takes the place of any other search. */
void seeker_find(struct seeker *s, struct find_request request, struct point near);
/* From an empty view, the nearest detail. */
void seeker_find_detail(struct seeker *s);
/* Returns whether a search was running. */
bool seeker_stop(struct seeker *s);
