#include "render/deep/details.h"

#include "render/base/sparse.h"
#include "render/deep/thin.h"

#include <assert.h>
#include <fenv.h>
#include <pthread.h>
#include <stdlib.h>

enum { LOCKS = 64 };

struct detail {
    uint32_t station; /* its first */
    atomic_bool is_made;
};

struct maker {
    struct details details;
    const struct reference *reference;
    struct floatexp reach;
    double tolerance;

    size_t block_bytes; /* of the block that the orbit begins, and that holds all four */
    double (*orbit)[2];
    struct station *stations;
    struct bla *bla_steps;
    struct bend *bends;

    _Atomic int64_t bytes;
    pthread_mutex_t locks[LOCKS]; /* a detail is made under one of these */
    struct detail each[];
};

static size_t bytes_for(size_t steps, size_t stations)
{
    return steps * sizeof(double[2]) + stations * STATION_BYTES;
}

/* Builds the BLA steps of a detail's stations, and numbers them as part of the whole. `end` is the
 * station that ends the leaf. */
static void build_detail(struct maker *m, uint32_t first, uint32_t count, uint32_t end)
{
    const struct reference *r = m->reference;
    struct bla *bla_steps = m->bla_steps + 2 * (size_t)first;
    bla_build(&(struct bla_request){&r->scene, &r->traits, (const double(*)[2])m->orbit,
                                    .stations = m->stations + first, .station_count = count,
                                    .reach = m->reach, .tolerance = m->tolerance,
                                    .progress = &(struct progress){0}},
              bla_steps, m->bends + 2 * (size_t)first, &(struct bla_chains){0});
    for (uint32_t i = 0; i + 1 < count; i++)
        m->stations[first + i].bla += 2 * first;
    for (uint32_t i = 0; i < 2 * count - 3; i++)
        bla_steps[i].end = bla_steps[i].end + 1 == count ? end : first + bla_steps[i].end;
}

static void make_detail(struct maker *m, uint32_t index)
{
    const struct reference *r = m->reference;
    const uint32_t station = m->details.first_thin + index, at = m->each[index].station;
    struct station first = m->stations[station];
    const uint32_t last = m->stations[station + 1].step;
    struct leg leg = reference_replay(r, first.step, last);
    struct placer p = {&r->scene, &r->traits, &leg};
    first.bla = NO_BLA;
    stations_append(&p, first);
    stations_place(&p, last);
    assert(index + 1 == m->details.thin_count || at + p.count == m->each[index + 1].station);
    memcpy(m->stations + at, p.stations, p.count * sizeof *p.stations);
    /* Plain steps read the one that they arrive at, and a station has its own Z. */
    memcpy(m->orbit + first.step + 1, leg_iterates(&leg, first.step + 1),
           (last - first.step) * sizeof *m->orbit);
    build_detail(m, at, p.count, station + 1);
    free(p.stations);
    leg_free(&leg);

    /* Each of the four tables may begin a new page. */
    m->bytes += (int64_t)(bytes_for(last - first.step, p.count) + 4 * sparse_page_bytes());
    if (reference_bytes(r) + m->bytes > r->request.most_bytes)
        m->details.are_too_large = true;
}

static uint32_t enter(struct details *details, uint32_t station)
{
    struct maker *m = (struct maker *)details;
    uint32_t index = station - details->first_thin;
    struct detail *detail = &m->each[index];
    if (!atomic_load_explicit(&detail->is_made, memory_order_acquire)) {
        /* A kernel flushes subnormals, and the steps must come out as they first did. */
        fenv_t callers;
        fegetenv(&callers);
        fesetenv(FE_DFL_ENV);
        pthread_mutex_lock(&m->locks[index % LOCKS]);
        if (!detail->is_made)
            make_detail(m, index);
        detail->is_made = true;
        pthread_mutex_unlock(&m->locks[index % LOCKS]);
        fesetenv(&callers);
    }
    return detail->station;
}

/* The steps that the leg still holds: before the first thin leaf, and after the last. */
static size_t copy_held_steps(struct maker *m, const struct leg *leg, uint32_t length)
{
    uint32_t head = MIN(leg->kept, length), tail = MIN(leg->kept + leg->dropped, length);
    memcpy(m->orbit, leg->orbit, head * sizeof *m->orbit);
    if (tail < length)
        memcpy(m->orbit + tail, leg_iterates(leg, tail), (length - tail) * sizeof *m->orbit);
    return head + length - tail;
}

bool details_create(struct deep_tables *deep, const struct reference *reference, uint32_t length,
                    struct bla_request *trunk, struct error *error)
{
    struct maker *m = allocate(1, sizeof *m + trunk->thin_count * sizeof *m->each);
    uint32_t stations = trunk->station_count;
    for (uint32_t i = 0; i < trunk->thin_count; i++) {
        m->each[i].station = stations;
        stations += trunk->thin_leaves[i].station_count;
    }
    m->block_bytes = bytes_for(length, stations);
    if (!(m->orbit = sparse_allocate(m->block_bytes))) {
        free(m);
        return FAIL(error, "iterations: the system has too few addresses for the reference orbit "
                           "here; use fewer, or move the centre");
    }
    m->details.first_thin = trunk->first_thin;
    m->details.thin_count = trunk->thin_count;
    m->details.enter = enter;
    m->reference = reference;
    m->reach = trunk->reach;
    m->tolerance = trunk->tolerance;
    for (int i = 0; i < LOCKS; i++)
        pthread_mutex_init(&m->locks[i], NULL);
    deep->stations = m->stations = (struct station *)(m->orbit + length);
    deep->bla_steps = m->bla_steps = (struct bla *)(m->stations + stations);
    deep->bends = m->bends = (struct bend *)(m->bla_steps + 2 * (size_t)stations);
    deep->orbit = *m->orbit;
    deep->details = &m->details;

    m->bytes =
        (int64_t)bytes_for(copy_held_steps(m, reference->legs, length), trunk->station_count);
    trunk->stations =
        memcpy(m->stations, trunk->stations, trunk->station_count * sizeof *m->stations);
    trunk->orbit = (const double(*)[2])m->orbit;
    return true;
}

void details_destroy(struct details *details)
{
    struct maker *m = (struct maker *)details;
    for (int i = 0; i < LOCKS; i++)
        pthread_mutex_destroy(&m->locks[i]);
    sparse_free(m->orbit, m->block_bytes);
    free(m);
}

int64_t details_bytes(const struct details *details)
{
    return ((const struct maker *)details)->bytes;
}
