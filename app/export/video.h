/* Writes a route as numbered PNGs, as an MP4, or as the EXR strips of an exponential map. */
#pragma once

#include "app/export/ffmpeg.h"
#include "app/export/parts.h"
#include "app/export/reel.h"

enum {
    VIDEO_MAX_FRAMES = 10000000,
    VIDEO_MAX_PIXELS = 7680 * 4320 /* a dive holds 176 bytes for each */
};

enum video_kind { VIDEO_DIVE, VIDEO_JOURNEY, VIDEO_STRIPS };

struct video_job {
    enum video_kind kind;
    struct route route; /* each strip is one of its frames */
    const char
        *output; /* NAME.mp4, NAME.png, a name with %05d in it, or a folder; for strips, a stem */
    struct shard shard;
    bool disposable; /* its parts are not kept if it fails */

    struct ffmpeg_stream stream; /* an MP4's; video_prepare sets it */

    /* Results. */
    bool complete; /* false if other shards have parts to finish */
    struct reel_record record;
};

/* Whether a dive from the home view could end there. */
bool video_can_dive(const struct scene *scene, struct error *error);
/* Checks the route's stops. */
bool video_is_possible(const struct video_job *job, struct error *error);
/* Checks the output before any work: makes its folder, or chooses its encoder. The warning is left
 * alone unless the result may surprise. */
bool video_prepare(struct video_job *job, struct error *warning, struct error *error);
bool video_export(struct video_job *job, struct engine *engine, struct progress *progress,
                  struct error *error);
