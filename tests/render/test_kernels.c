/* The shared suite, on each instruction set that this processor has. */
#include "tests/render/suite.h"

int main(void)
{
    struct engine *engines[SIMD_COUNT];
    int count = 0, failures = 0;
    for (enum simd simd = SIMD_AUTO + 1; simd < SIMD_COUNT; simd++) {
        struct error error;
        if (!simd_is_supported(simd)) {
            printf("Skipping %s, which this processor lacks\n", simd_names[simd]);
            continue;
        }
        engines[count] = engine_create(&(struct engine_options){.simd = simd}, &error);
        failures += suite_behaviour(simd_names[simd], engines[count++]);
    }
    failures += suite_accuracy(engines, count, true);
    while (count)
        engine_destroy(engines[--count]);
    return failures;
}
