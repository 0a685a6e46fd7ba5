#include "tools/cli/progress.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { WIDEST_BAR = 40, ROOM_FOR_WORDS = 36, USUAL_COLUMNS = 80 };

static const double SECONDS_BETWEEN_FRAMES = 0.1;

/* A line that wrapped could not be drawn over. */
static int bar_width(void)
{
    struct winsize size;
    int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col ? size.ws_col : USUAL_COLUMNS;
    return columns - ROOM_FOR_WORDS < WIDEST_BAR ? columns - ROOM_FOR_WORDS : WIDEST_BAR;
}

static bool draw(void *context, const pmjit_progress *progress)
{
    ProgressBar *bar = context;
    double share = (double)pmjit_progress_done(progress) / (double)pmjit_progress_total(progress);
    double seconds = pmjit_progress_seconds(progress);
    int width = bar_width();
    bar->is_shown = true;
    if (width <= 0) {
        fprintf(stderr, "\r%3.0f%%\033[K", floor(100 * share));
        return true;
    }

    char cells[WIDEST_BAR + 1] = "", time_left[48] = "";
    memset(cells, '#', (size_t)(share * width));
    if (share > 0 && seconds >= 1) {
        long left = lround(seconds * (1 - share) / share);
        snprintf(time_left, sizeof time_left, "  %ld:%02ld:%02ld left", left / 3600, left / 60 % 60,
                 left % 60);
    }
    fprintf(stderr, "\rsampling [%-*s] %3.0f%%%s\033[K", width, cells, floor(100 * share), time_left);
    return true;
}

void progress_attach(ProgressBar *bar, pmjit_run *run)
{
    const char *terminal = getenv("TERM");
    if (isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0))
        pmjit_run_set_progress(run, draw, bar, SECONDS_BETWEEN_FRAMES);
}

void progress_erase(ProgressBar *bar)
{
    if (bar->is_shown)
        fputs("\r\033[K", stderr);
    bar->is_shown = false;
}
