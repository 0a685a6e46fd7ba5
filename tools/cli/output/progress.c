#include "tools/cli/output/progress.h"

#include <inttypes.h>
#include <math.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "tools/cli/input/inputs.h"
#include "tools/cli/output/wrap.h"

enum { WIDEST_BAR = 40, ROOM_FOR_WORDS = 52, USUAL_COLUMNS = 80, LOG_LINES = 10 };

static const double SECONDS_BETWEEN_FRAMES = 0.1, MOST_SECONDS_BETWEEN_LINES = 30;

/* ---- Showing ---- */

typedef struct {
    char text[80];
} Words;

/* "  0:01:07 left  ESS 212", or as much of it as is known. */
static Words outlook(const pmjit_progress *state)
{
    Words words = {""};
    double left = pmjit_progress_seconds_left(state), ess = pmjit_progress_ess(state);
    int used = 0;
    if (left > 0 && left < 1e9 && pmjit_progress_seconds(state) >= 1) {
        long whole = lround(left);
        used = snprintf(words.text, sizeof words.text, "  %ld:%02ld:%02ld left", whole / 3600,
                        whole / 60 % 60, whole % 60);
    }
    if (isfinite(ess))
        snprintf(words.text + used, sizeof words.text - (size_t)used, "  ESS %.0f", floor(ess));
    return words;
}

static const char *phase(const pmjit_progress *state)
{
    return pmjit_progress_is_warming_up(state) ? "warm-up " : "sampling";
}

static double share_done(const pmjit_progress *state)
{
    return (double)pmjit_progress_done(state) / (double)pmjit_progress_total(state);
}

/* A line that wrapped could not be drawn over. */
static int bar_width(void)
{
    int columns = terminal_columns(stderr) ? terminal_columns(stderr) : USUAL_COLUMNS;
    return columns - ROOM_FOR_WORDS < WIDEST_BAR ? columns - ROOM_FOR_WORDS : WIDEST_BAR;
}

/* A time limit may end the run before its steps do. */
static void draw_bar(Progress *progress, const pmjit_progress *state)
{
    double seconds = pmjit_progress_seconds(state);
    double share = fmax(share_done(state), seconds / (seconds + pmjit_progress_seconds_left(state)));
    int width = bar_width();
    progress->is_bar_shown = true;
    if (width <= 0) {
        fprintf(stderr, "\r%3.0f%%\033[K", floor(100 * share));
        return;
    }
    char cells[WIDEST_BAR + 1] = "";
    memset(cells, '#', (size_t)(share * width));
    fprintf(stderr, "\r%s [%-*s] %3.0f%%%s\033[K", phase(state), width, cells, floor(100 * share),
            outlook(state).text);
}

/* One for each tenth of the run, and more if those are slow to come. */
static void log_line(Progress *progress, const pmjit_progress *state)
{
    uint64_t done = pmjit_progress_done(state), total = pmjit_progress_total(state);
    double seconds = pmjit_progress_seconds(state);
    bool is_new_tenth = floor(LOG_LINES * share_done(state)) >
                        floor(LOG_LINES * ((double)progress->logged_done / (double)total));
    if (!is_new_tenth && seconds < progress->logged_seconds + MOST_SECONDS_BETWEEN_LINES)
        return;
    progress->logged_done = done;
    progress->logged_seconds = seconds;
    fprintf(stderr, "%s %3.0f%%  %" PRIu64 " of %" PRIu64 " steps in %.1f s%s\n", phase(state),
            floor(100 * share_done(state)), done, total, seconds, outlook(state).text);
}

bool progress_read(Progress *progress, const Arguments *arguments)
{
    static const char *const names[] = {
        [PROGRESS_NONE] = "none", [PROGRESS_BAR] = "bar", [PROGRESS_LOG] = "log"};
    const char *word = arguments_text(arguments, "progress"), *terminal = getenv("TERM");
    if (!word)
        word = isatty(STDERR_FILENO) && !(terminal && strcmp(terminal, "dumb") == 0) ? "bar" : "none";
    for (ProgressStyle style = PROGRESS_NONE; style <= PROGRESS_LOG; style++) {
        if (strcmp(word, names[style]) == 0) {
            *progress = (Progress){.style = style, .is_in_repl = arguments->store != NULL};
            return true;
        }
    }
    return arguments_refuse(arguments, "`--progress` takes `bar`, `log` or `none`, not `%s`", word);
}

/* ---- Ctrl-C ---- */

static _Atomic double interrupted_at; /* or 0 */
static atomic_bool is_terminated;
static const struct sigaction *former_actions;

/* Programs that pass the signal on may send it twice at once, which is no reason to lose the draws. */
static void on_interrupt(int number)
{
    if (number == SIGTERM)
        is_terminated = true;
    if (interrupted_at == 0) {
        interrupted_at = clock_seconds();
    } else if (clock_seconds() > interrupted_at + 1) {
        sigaction(number, &former_actions[number == SIGTERM], NULL);
        raise(number);
    }
}

static bool watch(void *context, const pmjit_progress *state)
{
    Progress *progress = context;
    if (progress->style == PROGRESS_BAR)
        draw_bar(progress, state);
    else if (progress->style == PROGRESS_LOG)
        log_line(progress, state);
    return interrupted_at == 0;
}

void progress_begin(Progress *progress, pmjit_run *run)
{
    interrupted_at = 0;
    former_actions = progress->former_actions;
    const struct sigaction stop = {.sa_handler = on_interrupt, .sa_flags = SA_RESTART};
    sigaction(SIGINT, &stop, &progress->former_actions[0]);
    sigaction(SIGTERM, &stop, &progress->former_actions[1]);
    pmjit_run_set_progress(run, watch, progress, SECONDS_BETWEEN_FRAMES);
}

void progress_end(Progress *progress)
{
    sigaction(SIGINT, &progress->former_actions[0], NULL);
    sigaction(SIGTERM, &progress->former_actions[1], NULL);
    former_actions = NULL;
    if (progress->is_bar_shown)
        fputs("\r\033[K", stderr);
    progress->is_bar_shown = false;
    /* A command is about to end anyway, but the REPL would go on. */
    if (is_terminated && progress->is_in_repl)
        raise(SIGTERM);
}
