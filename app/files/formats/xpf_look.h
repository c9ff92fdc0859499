/* The part of the reader of XaoS's files that follows its colours. */
#pragma once

#include "app/files/formats/reading.h"

/* After the formula. `count_excess` is how much Fringe's count exceeds XaoS's. */
void xaos_read_look(struct reading *r, int count_excess);
