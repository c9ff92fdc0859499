/* Saves pictures and videos. Each is a task, and ends in a notice. */
#pragma once

#include "app/files/picture_file.h"
#include "app/workspace/memory.h"
#include "app/workspace/shown.h"

enum { MAX_SHOTS = 16 };

/* Of its tasks. */
#define SAVING_TITLE "Saving"
#define EXPORTING_TITLE "Exporting"

/* What the Export panel asks for. */
struct export_order {
    bool is_video;
    int width, height;
    int supersample; /* of a picture, as are the next two */
    int format;      /* among export_formats */
    int quality;     /* of a JPEG */
    int seconds, fps;
    int dpi; /* that a picture states; or 0 */
};

struct export_format {
    const char *title, *extension;
    int bits;
};

enum { EXPORT_PNG, EXPORT_PNG_16, EXPORT_JPEG, EXPORT_EXR, EXPORT_FORMAT_COUNT };
extern const struct export_format export_formats[EXPORT_FORMAT_COUNT];

struct saver {
    struct navigator *navigator;
    struct tasks *tasks;
    struct memory *memory;
    const struct shown *shown;
    const struct options *options;
    char *folder; /* for pictures that are given no name */

    struct location pending[MAX_SHOTS]; /* screenshots that wait for the picture to finish */
    int pending_count;
};

void saver_set_folder(struct saver *s, const char *folder);
/* Saves the picture once it is finished. If the view moves on first, it is rendered afresh. */
void saver_screenshot(struct saver *s);
/* Gives up the screenshots that are still waiting. */
void saver_drop_shots(struct saver *s);
/* WIDTHxHEIGHT, and perhaps a file's name. */
void saver_export(struct saver *s, const char *argument);
void saver_export_order(struct saver *s, const struct export_order *order, const char *path,
                        bool may_replace);
/* The name to suggest: a new one, or that of an unfinished export, which then resumes. The caller
 * frees it. */
char *saver_export_name(const struct saver *s, const char *extension);
/* The export that is running, or NULL. */
const struct task *saver_exporting(const struct saver *s);
/* Whether any screenshot or export is unfinished. */
bool saver_is_busy(const struct saver *s);
void saver_update(struct saver *s);
/* A file's name from the time of day. The caller frees it. */
char *saver_new_name(const char *extension);
const char *export_extension(const struct export_order *order);
