#include "app/export/ffmpeg.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/wait.h>
#include <unistd.h>
#include <zlib.h>

#define QUIETLY "ffmpeg", "-hide_banner", "-loglevel", "error", "-xerror"
/* In ffmpeg 5.1 the options tag a stream. In 7.1 an encoder takes its tags from the frames. */
#define COLOUR_OPTIONS                                                                             \
    "-color_range", "tv", "-colorspace", "bt709", "-color_primaries", "bt709", "-color_trc",       \
        "iec61966-2-1"
#define COLOUR_FILTER                                                                              \
    "setparams=range=tv:colorspace=bt709:color_primaries=bt709:color_trc=iec61966-2-1"

enum { MAX_OPTIONS = 9, MAX_ARGUMENTS = 64 };

struct ffmpeg_encoder {
    const char *name, *title;
    const char *format;               /* of its bare stream */
    const char *options[MAX_OPTIONS]; /* ended by a NULL */
    bool is_threaded;
    bool is_timed; /* its stream has times, which begin again in each part */
};

/* The best first. Each writes the same stream however many threads the run has. For x264 that takes
 * the two parameters, more threads than 1, and dropping the note of its settings. */
/* clang-format off */
static const struct ffmpeg_encoder encoders[] = {
    {"libx264", "x264", "h264",
     {"-preset", "veryfast", "-crf", "16", "-x264-params", "lookahead-threads=1:mvrange-thread=64",
      "-bsf:v", "filter_units=remove_types=6"}, .is_threaded = true},
    {"libopenh264", "OpenH264, which makes larger files", "h264",
     {"-qmin", "18", "-qmax", "18", "-g", "250"}},
    {"mpeg4", "MPEG-4 part 2, which browsers do not play", "m4v",
     {"-q:v", "2", "-g", "250"}, .is_timed = true}};
/* clang-format on */

static bool is_installed(struct error *error)
{
    const char *path = getenv("PATH");
    bool found = false;
    for (const char *at = path ? path : "/usr/bin"; *at && !found; at += *at == ':') {
        int length = (int)strcspn(at, ":");
        char *program = text_format("%.*s/ffmpeg", length, at);
        found = !access(program, X_OK);
        free(program);
        at += length;
    }
    return found ||
           FAIL(error,
                "output: an MP4 needs ffmpeg, which is not installed; a folder gets numbered PNGs");
}

/* Its messages are dropped in a trial. */
static bool start(struct ffmpeg *ffmpeg, const char *const arguments[], int output, bool is_trial,
                  struct error *error)
{
    int ends[2];
    if (pipe2(ends, O_CLOEXEC))
        return FAIL(error, "cannot start ffmpeg: %s", strerror(errno));
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[0], STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, output, STDOUT_FILENO);
    if (is_trial)
        posix_spawn_file_actions_addopen(&actions, STDERR_FILENO, "/dev/null", O_WRONLY, 0);
    int failure =
        posix_spawnp(&ffmpeg->pid, "ffmpeg", &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[0]);
    ffmpeg->input = (struct output){.fd = ends[1], .path = text_format("to ffmpeg")};
    if (failure)
        output_discard(&ffmpeg->input);
    return !failure || FAIL(error, "cannot start ffmpeg: %s", strerror(failure));
}

/* Both lists end with a NULL. */
static void append(const char *arguments[MAX_ARGUMENTS], const char *const more[])
{
    while (*arguments)
        arguments++;
    while (*more)
        *arguments++ = *more++;
}

static bool start_encoder(struct ffmpeg *ffmpeg, const struct ffmpeg_stream *stream, int threads,
                          int output, bool is_trial, struct error *error)
{
    const struct ffmpeg_encoder *encoder = stream->encoder;
    char size[32], rate[32], team[32];
    int team_size = CLAMP(threads * 3 / 2, 2, 128); /* as x264 would choose */
    snprintf(team, sizeof team, "%d", encoder->is_threaded ? team_size : 1);
    snprintf(size, sizeof size, "%dx%d", stream->width, stream->height);
    snprintf(rate, sizeof rate, "%g", stream->fps);
    /* Players want even sides. A bare stream has no times to reorder B-frames by. */
    const char *filters =
        "pad=ceil(iw/2)*2:ceil(ih/2)*2,scale=out_color_matrix=bt709,format=yuv420p," COLOUR_FILTER;
    /* clang-format off */
    const char *arguments[MAX_ARGUMENTS] = {
        QUIETLY, "-f", "rawvideo", "-pixel_format", "rgb24", "-video_size", size,
        "-framerate", rate, "-i", "pipe:0", "-vf", filters, COLOUR_OPTIONS,
        "-c:v", encoder->name, "-bf", "0", "-threads", team, "-f", encoder->format};
    /* clang-format on */
    append(arguments, encoder->options);
    append(arguments, (const char *[]){"pipe:1", NULL});
    return start(ffmpeg, arguments, output, is_trial, error);
}

bool ffmpeg_start_encoding(struct ffmpeg *ffmpeg, const struct ffmpeg_stream *stream, int threads,
                           const struct output *to, struct error *error)
{
    return start_encoder(ffmpeg, stream, threads, to->fd, false, error);
}

/* Encodes one black frame. A listed encoder may be a stub, as Fedora's OpenH264 is until Cisco's
 * library is installed, or may refuse the size. */
static bool try_encoder(const struct ffmpeg_stream *stream, int output, bool quietly,
                        struct error *error)
{
    struct ffmpeg ffmpeg;
    if (!start_encoder(&ffmpeg, stream, 1, output, quietly, error))
        return false;
    uint8_t *row = allocate(3, (size_t)stream->width);
    for (int y = 0; y < stream->height; y++)
        output_write(&ffmpeg.input, row, 3 * (size_t)stream->width);
    free(row);
    return ffmpeg_finish(&ffmpeg, true, error);
}

/* A checksum of the start of a file, up to any `stop` byte. */
static uint64_t sum_start(int file, int stop)
{
    uint8_t bytes[256];
    ssize_t size = pread(file, bytes, sizeof bytes, 0);
    const uint8_t *end = stop == EOF || size <= 0 ? NULL : memchr(bytes, stop, (size_t)size);
    return crc32_z(0, bytes, (size_t)(end ? end - bytes : MAX(size, 0)));
}

static bool empty_file(int file)
{
    return !ftruncate(file, 0) && !lseek(file, 0, SEEK_SET);
}

/* A stream begins with the parameters of all its frames, and an MP4 keeps only one set of them. So
 * the identity is of those, and of the line with ffmpeg's version. */
static bool choose_with(struct ffmpeg_stream *stream, int scratch, struct error *error)
{
    struct ffmpeg ffmpeg;
    if (!start(&ffmpeg, (const char *[]){"ffmpeg", "-version", NULL}, scratch, false, error) ||
        !ffmpeg_finish(&ffmpeg, true, error))
        return false;
    uint64_t version = sum_start(scratch, '\n');
    for (size_t i = 0; i < COUNT_OF(encoders); i++) {
        stream->encoder = &encoders[i];
        if (empty_file(scratch) &&
            try_encoder(stream, scratch, i + 1 < COUNT_OF(encoders), error)) {
            stream->identity = version << 32 | sum_start(scratch, EOF);
            return true;
        }
    }
    return FAIL(error,
                "output: this ffmpeg cannot encode %dx%d with libx264, libopenh264 or mpeg4; a "
                "folder gets numbered PNGs",
                stream->width, stream->height);
}

bool ffmpeg_choose_encoder(struct ffmpeg_stream *stream, struct error *warning, struct error *error)
{
    if (!is_installed(error))
        return false;
    int scratch = memfd_create("ffmpeg", MFD_CLOEXEC);
    if (scratch < 0)
        return FAIL(error, "cannot start ffmpeg: %s", strerror(errno));
    bool chosen = choose_with(stream, scratch, error);
    close(scratch);
    if (chosen && stream->encoder != encoders)
        error_set(warning, "this ffmpeg has no x264 for this video, so it uses %s",
                  stream->encoder->title);
    return chosen;
}

bool ffmpeg_start_wrapping(struct ffmpeg *ffmpeg, const struct ffmpeg_stream *stream,
                           const struct output *to, struct error *error)
{
    /* An MP4 is not written in order, so it takes a name. The prefix keeps that from being read as
     * an option or an address. */
    char rate[32], *file = text_format("file:%s", to->temporary ? to->temporary : to->path);
    snprintf(rate, sizeof rate, "%g", stream->fps);
    /* Not every encoder's stream holds the colour tags, so the file is given them too. */
    /* clang-format off */
    const char *arguments[MAX_ARGUMENTS] = {
        QUIETLY, "-f", stream->encoder->format, "-r", rate, "-i", "pipe:0", "-c", "copy",
        COLOUR_OPTIONS, "-movflags", "+faststart", "-f", "mp4", "-y"};
    /* clang-format on */
    /* Times are made anew by counting. ffmpeg 5.1 needs the stream and the file to have one unit.
     */
    char unit[32], times[128];
    snprintf(unit, sizeof unit, "1/%.0f", 1000 * stream->fps);
    snprintf(times, sizeof times, "setts=ts=N/(%s*TB):duration=1/(%s*TB)", rate, rate);
    if (stream->encoder->is_timed)
        append(arguments, (const char *[]){"-time_base", unit, "-video_track_timescale", unit + 2,
                                           "-bsf:v", times, NULL});
    append(arguments, (const char *[]){file, NULL});
    bool started = start(ffmpeg, arguments, STDERR_FILENO, false, error);
    free(file);
    return started;
}

bool ffmpeg_finish(struct ffmpeg *ffmpeg, bool fed, struct error *error)
{
    bool broken = ffmpeg->input.failure;
    if (!fed && !broken) /* what it has is not wanted, and finishing it can take seconds */
        kill(ffmpeg->pid, SIGKILL);
    output_discard(&ffmpeg->input);
    int status = -1;
    while (waitpid(ffmpeg->pid, &status, 0) < 0 && errno == EINTR)
        continue;
    if (!fed && !broken)
        return false;
    return (status == 0 && !broken) ||
           FAIL(error, "ffmpeg failed; any message of its own is above");
}
