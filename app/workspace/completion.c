#include "app/workspace/completion.h"

#include "app/files/bookmarks.h"
#include "app/files/palettes.h"
#include "app/location/assets.h"
#include "app/location/text.h"
#include "app/workspace/commands.h"

#include <dirent.h>
#include <stdlib.h>
#include <strings.h>

void completion_free(struct completion *c)
{
    while (c->count)
        free(c->suggestions[--c->count].line);
    free(c->text);
    c->text = NULL;
    c->chosen = -1;
}

/* Offers `word` and `ending` in place of what the line has from `start` on, if it begins so. */
static void offer(struct completion *c, const char *start, const char *word, const char *ending,
                  const char *hint)
{
    if (c->count < MAX_SUGGESTIONS && !strncasecmp(word, start, strlen(start)))
        c->suggestions[c->count++] = (struct suggestion){
            text_format("%.*s%s%s", (int)(start - c->text), c->text, word, ending), hint};
}

static void offer_files(struct completion *c, const char *path)
{
    const char *slash = strrchr(path, '/'), *name = slash ? slash + 1 : path;
    char *typed = text_format("%.*s.", (int)(name - path), path), *folder = path_expand(typed);
    DIR *files = opendir(folder);
    /* A huge folder must not hold up typing. */
    const struct dirent *file;
    for (int seen = 0; files && seen < 5000 && (file = readdir(files)); seen++)
        if (*file->d_name != '.')
            offer(c, name, file->d_name, file->d_type == DT_DIR ? "/" : "", "");
    if (files)
        closedir(files);
    free(folder);
    free(typed);
}

static void offer_values(struct completion *c, const char *name, const char *value)
{
    const struct command *command = command_find(name);
    const struct setting *setting = command ? NULL : setting_find(name, FOR_LOCATION | FOR_WINDOW);
    int offers = command ? command->offers : 0;
    char choice[64];
    for (int i = 0; setting && setting_offer(setting, i, choice, sizeof choice); i++)
        offer(c, value, choice, "", "");
    for (int i = 0; offers & OFFER_PLACES && asset_at(TOUR_FOLDER, i); i++)
        offer(c, value, asset_name(asset_at(TOUR_FOLDER, i)).text, "", "a place of the tour");
    char **names = NULL;
    for (int i = 0, count = offers & OFFER_BOOKMARKS ? bookmark_list(&names) : 0; i < count; i++) {
        offer(c, value, names[i], "", "a bookmark");
        free(names[i]);
    }
    free(names);
    if (offers & OFFER_FILES ||
        (setting && (setting->given == GIVEN_COLORMAP || !strcmp(setting->value, "DIR")) &&
         strchr(value, '/')))
        offer_files(c, value);
}

void completion_make(struct completion *c, const char *text)
{
    char *copy = text_format("%s", text);
    completion_free(c);
    c->text = copy;
    const char *start = c->text + strspn(c->text, " "), *space = strchr(start, ' ');
    if (space) {
        char *name = text_format("%.*s", (int)(space - start), start);
        offer_values(c, name, space + strspn(space, " "));
        free(name);
        return;
    }
    for (const struct setting *setting = settings; setting->name; setting++)
        if (setting->scope & (FOR_LOCATION | FOR_WINDOW) && !command_find(setting->name))
            offer(c, start, setting->name, " ", setting->help);
    for (const struct command *command = commands; command->name; command++)
        offer(c, start, command->name, command->argument ? " " : "", command->help);
}

const char *completion_step(struct completion *c, int way)
{
    if (!c->count)
        return NULL;
    const char *first = c->suggestions[0].line;
    size_t common = strlen(first);
    for (int i = 1; i < c->count; i++)
        while (strncmp(first, c->suggestions[i].line, common) != 0 ||
               (first[common] & 0xc0) == 0x80)
            common--;
    if (c->chosen < 0 && common > strlen(c->text)) {
        char *agreed = text_format("%.*s", (int)common, first);
        completion_make(c, agreed);
        free(agreed);
        return c->text;
    }
    c->chosen = c->chosen < 0 && way < 0 ? c->count - 1 : (c->chosen + way + c->count) % c->count;
    return c->suggestions[c->chosen].line;
}
