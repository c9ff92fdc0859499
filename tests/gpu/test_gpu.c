/* The shared suite on a card; or, given ratios of float to double speed, on the stand-in
 * as each. */
#include "gpu/gpu.h"
#include "tests/render/suite.h"

#include <stdlib.h>

enum { EXIT_SKIP = 77, MAX_RATIOS = 2 };

int main(int count, char **words)
{
    struct engine *engines[MAX_RATIOS];
    int opened = 0, failures = 0;
    for (; opened < CLAMP(count - 1, 1, MAX_RATIOS); opened++) {
        struct error error;
        if (count > 1)
            setenv("STAND_IN_DOUBLE_RATIO", words[1 + opened], 1);
        engines[opened] = engine_create(
            &(struct engine_options){.open_gpu = gpu_open, .gpu_required = true}, &error);
        if (!engines[opened]) {
            puts(error.text);
            /* Only the want of a card is a reason to skip. One that disagrees has failed. */
            return count == 1 &&
                           (strstr(error.text, "there is no") || strstr(error.text, "too old"))
                       ? EXIT_SKIP
                       : 1;
        }
        failures += suite_behaviour(count > 1 ? words[1 + opened] : "card", engines[opened]);
    }
    failures += suite_accuracy(engines, opened, false);
    while (opened)
        engine_destroy(engines[--opened]);
    return failures;
}
