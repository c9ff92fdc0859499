/* XaoS's user formulas, such as POWD(SINH(Z);1.2)(1-Z)+C. */
#pragma once

#include "app/files/formats/steps.h"

/* The same in Fringe's language, with C for the point. If it cannot be, the reading fails. */
struct phrase xaos_translate(struct reading *r, const char *text);
