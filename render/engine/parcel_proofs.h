/* Interior proofs for a GPU's slow pixels. They are serial work, so the host makes them. */
#pragma once

#include "render/engine/cpu_backend.h"
#include "render/engine/device.h"

bool parcel_proofs_apply(const struct plan *plan);
/* As `prove` in struct parcel. It takes at most about as long as the GPU has since the last time.
 */
void parcel_prove(const struct plan *plan, const struct work *work, const struct parcel *parcel,
                  const struct review *review, struct cpu_worker *worker,
                  const struct progress *progress);
