/* What the C tests share. */
#pragma once

#include "render/engine/engine.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#define TEST(name) static void name(__attribute__((unused)) void **state)
#define assert_near(actual, expected, tolerance)                                                   \
    do {                                                                                           \
        double actual_ = (actual), expected_ = (expected);                                         \
        if (!(fabs(actual_ - expected_) <= (tolerance)))                                           \
            fail_msg("%s is %.17g, not %.17g", #actual, actual_, expected_);                       \
    } while (0)
#define assert_contains(text, part)                                                                \
    do {                                                                                           \
        if (!strstr(text, part))                                                                   \
            fail_msg("\"%s\" lacks \"%s\"", text, part);                                           \
    } while (0)

/* Under a sanitizer or an emulator, the tests that only repeat themselves do fewer rounds. */
#define ROUNDS(full) (TESTS_RUN_SLOWLY ? ((full) + 3) / 4 : (full))
/* Or they step through their cases this many at a time. */
#define STRIDE(slow) (TESTS_RUN_SLOWLY ? (slow) : 1)

/* Misiurewicz points, from which the orbit of 0 lands on a cycle that repels. So there are
 * filaments and minibrots all round each, to its last digit. They are for z^3 + c, z^6 + c, and the
 * hybrids of z^2 + c and z^4 + c in either order. */
#define TIP_OF_CUBE                                                                                \
    "0.340625019316606640194394244037830888977", "1.271229878418706239135612991021064976728"
#define TIP_OF_SIXTH                                                                               \
    "0.913545457642600895502127571985317177940810459377474545",                                    \
        "0.406736643075800207753985990341497612923139651066173436"
#define TIP_OF_2_THEN_4                                                                            \
    "0.878615276414200211638008566370259985250", "0.686494658871629560541297525659111810645"
#define TIP_OF_4_THEN_2                                                                            \
    "-0.307492152423197776584223698360448867970", "0.959014157403199628341813154131758695565"

/* The same numbers on every run. */
void random_seed(uint64_t seed);
double random_between(double low, double high);
int random_below(int count);

/* With all that is in it. */
bool remove_tree(const char *folder);

/* A scene on the heap; scene_destroy ends it. */
struct scene *scene_make(enum formula formula, const char *re, const char *im, const char *radius,
                         int width, int height, int64_t iterations);
void scene_set_julia(struct scene *scene, const char *re, const char *im);
void scene_set_step(struct scene *scene, const char *step, const char *start);
enum formula formula_named(const char *name);
struct point pixel_point(const struct scene *scene, int x, int y);

/* The test fails, with the reason, if there is none. */
struct plan plan_for(struct engine *engine, const struct scene *scene, struct plan_request request);

/* Every pixel of a scene, by rows, and the kernel that did them. */
struct picture {
    struct batch batch;
    enum kernel kernel;
    uint64_t lineage;
    bool is_thin; /* of the tables */
    /* Set these before advancing. */
    int cell_side; /* 0 for no cells */
    struct channels channels;
    uint32_t thin_after; /* as in struct plan_request */
};

struct picture picture_start(const struct scene *scene);
/* Works on it until it is done, or it is cancelled. */
bool picture_advance(struct picture *picture, struct engine *engine, const struct scene *scene,
                     int outputs, struct progress *progress);
struct picture picture_render(struct engine *engine, const struct scene *scene, int outputs);
int64_t picture_count(const struct picture *picture, const struct scene *scene, int x, int y);
/* The slope across (0) or down (1), as a sample holds it. */
double detail_part(const struct sample *sample, int part);
/* Zooms in by `bits`, always on a pixel beside the set that has a low count. */
void follow_filament(struct engine *engine, struct scene *scene, int bits);
/* Frames the minibrot nearest to a point. Returns its period, or 0. */
int64_t frame_minibrot_near(struct scene *scene, struct point point);
