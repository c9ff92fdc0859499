/* Programs that show a file dialog and print its answer. No shell ever sees their arguments. */
#include "app/location/text.h"
#include "app/workspace/dialogs.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum { POLL_MILLISECONDS = 100 };

/* Returns its length. It kills the program if the progress is cancelled. */
static size_t read_output(int from, pid_t program, char text[PATH_MAX],
                          const struct progress *progress)
{
    size_t length = 0;
    for (ssize_t got = 1; got > 0 && !progress_cancelled(progress);)
        if (poll(&(struct pollfd){from, POLLIN}, 1, POLL_MILLISECONDS) > 0 &&
            (got = read(from, text + length, PATH_MAX - length)) > 0)
            length += (size_t)got;
    if (progress_cancelled(progress) || length == PATH_MAX)
        kill(program, SIGKILL);
    return length;
}

/* Both exit with 1 if the user cancels. */
static enum answer run(const char *const arguments[], char **path, const struct progress *progress)
{
    int ends[2], status = -1;
    if (pipe2(ends, O_CLOEXEC))
        return ANSWER_NO_DIALOG;
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, ends[1], STDOUT_FILENO);
    pid_t program;
    bool started =
        !posix_spawnp(&program, arguments[0], &actions, NULL, (char *const *)arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    close(ends[1]);
    char text[PATH_MAX];
    size_t length = started ? read_output(ends[0], program, text, progress) : 0;
    close(ends[0]);
    while (started && waitpid(program, &status, 0) < 0 && errno == EINTR)
        continue;
    if (status == 0 && length > 1) {
        *path = text_format("%.*s", (int)length - (text[length - 1] == '\n'), text);
        return ANSWER_PATH;
    }
    bool declined = started && WIFEXITED(status) && WEXITSTATUS(status) <= 1;
    return declined || progress_cancelled(progress) ? ANSWER_NONE : ANSWER_NO_DIALOG;
}

enum answer helper_ask(const struct file_question *q, char **path, const struct progress *progress)
{
    char globs[256] = "", *words = text_format("%s", q->extensions), *rest = words;
    for (const char *word; (word = text_word(&rest));)
        snprintf(globs + strlen(globs), sizeof globs - strlen(globs), "%s*%s", *globs ? " " : "",
                 word);
    char *start = text_format("%s/%s", q->folder, q->name ? q->name : "");
    const char *const zenity[] = {"zenity",
                                  "--file-selection",
                                  "--title",
                                  q->title,
                                  "--filename",
                                  start,
                                  "--file-filter",
                                  globs,
                                  q->name ? "--save" : NULL,
                                  "--confirm-overwrite", /* version 3 asks only with this */
                                  NULL};
    const char *const kdialog[] = {
        "kdialog", "--title", q->title, q->name ? "--getsavefilename" : "--getopenfilename",
        start,     globs,     NULL};
    enum answer answer = run(zenity, path, progress);
    answer = answer == ANSWER_NO_DIALOG ? run(kdialog, path, progress) : answer;
    free(start);
    free(words);
    return answer;
}
