/* Plain MPFR iteration, written from the definitions. It shares no mathematics with the engine. */
#pragma once

#include "render/scene.h"

#define ORACLE_UNSTABLE (-2)

struct verdict {
    int64_t count; /* -1 if there is none */
    double re, im; /* the last iterate */
    double smooth;
};

/* At a point of the view. */
struct verdict oracle_at(const struct scene *scene, struct point point);
/* The count, if it is the same 1/256 pixel away in four directions; or ORACLE_UNSTABLE. */
int64_t oracle_stable_count(const struct scene *scene, struct point point);
