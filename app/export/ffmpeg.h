/* Runs ffmpeg, without a shell, on what is written to it. */
#pragma once

#include "app/files/output.h"

#include <sys/types.h>

struct ffmpeg {
    pid_t pid;
    struct output input; /* write to this */
};

/* What the frames are, and what encodes them. */
struct ffmpeg_stream {
    int width, height;
    double fps;
    const struct ffmpeg_encoder *encoder;
    uint64_t identity; /* streams can be joined only if this is the same */
};

/* Sets the last two fields, for the best encoder that works here on such frames. The warning is
 * left alone if that is x264. */
bool ffmpeg_choose_encoder(struct ffmpeg_stream *stream, struct error *warning,
                           struct error *error);
/* Takes RGB frames, and writes a bare stream. Such streams can be joined end to end. */
bool ffmpeg_start_encoding(struct ffmpeg *ffmpeg, const struct ffmpeg_stream *stream, int threads,
                           const struct output *to, struct error *error);
/* Takes that stream, and writes an MP4 file. */
bool ffmpeg_start_wrapping(struct ffmpeg *ffmpeg, const struct ffmpeg_stream *stream,
                           const struct output *to, struct error *error);
/* Ends the input and waits. `fed` says whether feeding it went well; if not, the error is kept. */
bool ffmpeg_finish(struct ffmpeg *ffmpeg, bool fed, struct error *error);
