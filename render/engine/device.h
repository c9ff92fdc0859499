/* A GPU, as the engine sees it; gpu/ has the real ones. One thread drives each. */
#pragma once

#include "render/engine/plan.h"
#include "render/engine/work.h"

enum { MAX_DEVICES = 8, PARCEL_MAX_ITEMS = 2048, PARCEL_MAX_SAMPLES = 1 << 20 };

struct parcel_item {
    size_t number;
    struct lattice lattice;
    struct batch batch;    /* as it was filled; it has no points if it is a lattice */
    uint32_t first, count; /* of its samples in the parcel, which are those that were open */
};

/* How a GPU stands with a parcel, part of the way through. */
struct review {
    uint8_t *marks; /* by sample: one of those below */
    double moves;   /* that each sample which is still going has made */
    double seconds; /* since the last review */
};

enum { MARK_NONE, MARK_GOING, MARK_PROVED };

/* Items that a GPU works on together. It takes every open pixel from its start, and keeps their
 * checkpoints to itself. */
struct parcel {
    int slot; /* 0 or 1. A slot's results last until it is packed again. */
    int item_count;
    uint32_t count; /* of samples */
    uint32_t tail;  /* when no more than these are still going, they may be left paused */
    struct parcel_item items[PARCEL_MAX_ITEMS];
    /* Marks samples that the host can prove interior, and which the GPU may then drop. NULL if
     * there could be none. */
    void (*prove)(void *context, const struct parcel *parcel, const struct review *review);
    void *context;

    /* The results. Those that are paused or glitched are for the CPU to do. */
    bool has_leftovers; /* false if there are surely none */
    struct sample *samples;
    const double (*lasts)[2]; /* with OUTPUT_LAST */
    const uint32_t *sources;  /* each sample's index in its item's batch */
    uint32_t wide;            /* how many needed more than float32 */
};

/* The functions that are given the plan or its items are brief, as a run cannot end during them.
 * The others may take long, and a run does not wait for those. Any that fails sets its error. */
struct device {
    char name[96];              /* for people */
    _Atomic uint64_t bus_bytes; /* copied to it and from it, ever */
    struct error fell_back_for; /* set by `prepare`, if it has had to take another driver */

    /* Notes what it needs of a plan. */
    void (*accept)(struct device *device, const struct plan *plan);
    /* Opens the device, and loads and checks the kernels, unless it is not `able` to do the plan.
     */
    bool (*prepare)(struct device *device, bool *able, struct progress *progress,
                    struct error *error);
    /* Copies the plan's tables to it. */
    bool (*load)(struct device *device, const struct plan *plan, struct progress *progress,
                 struct error *error);
    /* Adds the parcel's last item to its samples. Returns whether any other item would fit too. */
    bool (*pack)(struct device *device, struct parcel *parcel);
    /* Computes what was packed. It fails soon after it is cancelled. */
    bool (*run)(struct device *device, struct parcel *parcel, struct progress *progress,
                struct error *error);
    /* Gives up its context, so that the card can sleep. `prepare` takes a new one. */
    void (*release)(struct device *device);
    void (*destroy)(struct device *device);
};

struct piece {
    enum { PIECE_BETWEEN_RUNS, PIECE_FILL, PIECE_SLICE, PIECE_COLLECT } kind;
    size_t items;   /* that a fill took, */
    size_t awaited; /* which waited for none but these first ones of the run */
    double share;   /* of the run's cost, that they were expected to take */
};

/* For a benchmark that replays a run as more cores would do it. One thread does all the work, cut
 * up as for the engine's number of threads, and reports each piece as it ends. */
struct timekeeper {
    void (*note)(void *context, struct piece piece);
    void *context;
};

struct engine_options {
    enum simd simd;
    int threads; /* 0 for every core */
    /* Lists the GPUs to use. NULL for the CPU alone. If it finds none and leaves the error empty,
     * the machine simply has none. If it finds some, the error may say why a better way is closed.
     */
    int (*find_gpus)(const struct engine_options *options, struct device *devices[MAX_DEVICES],
                     struct error *error);
    const char *api;      /* for that: "cuda" or "opencl"; NULL for any */
    int device_number;    /* and 1 more than its number in the list of all; 0 for any */
    bool gpu_required;    /* the GPUs do all that they can, and the run fails if one does */
    bool interactive;     /* never wait for a GPU to get ready, and give way to drawing */
    double open_after;    /* seconds of work before a GPU is opened; 0 for the usual */
    double release_after; /* and of idleness before it is released */
    /* Told on any thread when a GPU's work moves to the CPU, or to a second choice of driver. */
    void (*notice)(void *context, const char *text);
    void *context;
    const struct timekeeper *timekeeper; /* NULL but in that benchmark */
};
