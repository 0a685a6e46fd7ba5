#include "tools/repl/plot/canvas.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

#include "tools/cli/output/table.h"

enum { NARROWEST_PLOT = 30, WIDEST_PLOT = 120, FIRST_BRAILLE = 0x2800, EIGHTHS = 8, ROWS_FOR_TICK = 3 };

Canvas canvas_new(int width, int height)
{
    width = width < 1 ? 1 : width;
    return (Canvas){width, height, allocate((size_t)width * (size_t)height, sizeof(Patch))};
}

void canvas_free(Canvas *canvas)
{
    free(canvas->patches);
}

static Patch *patch_at(const Canvas *canvas, int column, int row)
{
    bool is_inside = column >= 0 && column < canvas->width && row >= 0 && row < canvas->height;
    return is_inside ? &canvas->patches[row * canvas->width + column] : NULL;
}

void canvas_dot(Canvas *canvas, int x, int y, Colour colour)
{
    static const unsigned bits[DOTS_ACROSS][DOTS_UP] = {{0x40, 0x04, 0x02, 0x01}, {0x80, 0x20, 0x10, 0x08}};
    Patch *patch = x < 0 || y < 0 ? NULL : patch_at(canvas, x / DOTS_ACROSS, y / DOTS_UP);
    if (patch && !patch->mark)
        *patch = (Patch){.dots = patch->dots | bits[x % DOTS_ACROSS][y % DOTS_UP], .colour = colour};
}

void canvas_mark(Canvas *canvas, int column, int row, const char *mark, Colour colour)
{
    Patch *patch = patch_at(canvas, column, row);
    if (patch)
        *patch = (Patch){.mark = mark, .colour = colour};
}

void canvas_bar(Canvas *canvas, int column, double share, Colour colour)
{
    static const char *const blocks[EIGHTHS] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
    int left = share > 0 ? (int)fmax(1, round(fmin(share, 1) * EIGHTHS * canvas->height)) : 0;
    for (int row = 0; left > 0; row++, left -= EIGHTHS)
        canvas_mark(canvas, column, row, blocks[(left < EIGHTHS ? left : EIGHTHS) - 1], colour);
}

static bool is_blank(const Patch *patch)
{
    return !patch->mark && !patch->dots;
}

void canvas_print_row(const Canvas *canvas, int row, bool is_padded)
{
    const Patch *patches = &canvas->patches[row * canvas->width];
    int end = canvas->width;
    while (!is_padded && end > 0 && is_blank(&patches[end - 1]))
        end--;
    Colour colour = COLOUR_PLAIN;
    for (const Patch *patch = patches; patch < patches + end; patch++) {
        if (!is_blank(patch) && patch->colour != colour)
            fputs(colour_code(stdout, colour = patch->colour), stdout);
        char dots[5] = " ";
        if (patch->dots)
            utf8proc_encode_char(FIRST_BRAILLE + (int)patch->dots, (utf8proc_uint8_t *)dots);
        fputs(patch->mark ? patch->mark : dots, stdout);
    }
    if (colour != COLOUR_PLAIN)
        fputs(colour_code(stdout, COLOUR_PLAIN), stdout);
}

int axis_width(Scale scale, int height, bool is_whole)
{
    Ticks ticks = scale_ticks(scale, height / ROWS_FOR_TICK + 1, is_whole);
    size_t longest = 0;
    for (int i = 0; i < ticks.count; i++)
        longest = strlen(ticks.labels[i].text) > longest ? strlen(ticks.labels[i].text) : longest;
    return (int)longest + 2;
}

void canvas_print(const Canvas *canvas, Scale scale, bool is_whole)
{
    Ticks ticks = scale_ticks(scale, canvas->height / ROWS_FOR_TICK + 1, is_whole);
    for (int row = canvas->height - 1; row >= 0; row--) {
        const char *label = "";
        for (int i = 0; i < ticks.count; i++)
            label = scale_place(scale, ticks.values[i], canvas->height) == row ? ticks.labels[i].text : label;
        printf("%*s %s", axis_width(scale, canvas->height, is_whole) - 2, label, *label ? "┤" : "│");
        canvas_print_row(canvas, row, false);
        putchar('\n');
    }
}

Colour chain_colour(size_t chain)
{
    static const Colour colours[] = {COLOUR_CYAN, COLOUR_YELLOW, COLOUR_GREEN, COLOUR_MAGENTA};
    return colours[chain % (sizeof colours / sizeof *colours)];
}

int plot_width(void)
{
    int width = screen_width() - 1;
    return width < NARROWEST_PLOT ? NARROWEST_PLOT : width > WIDEST_PLOT ? WIDEST_PLOT : width;
}

void print_fitted(const char *text, int width)
{
    char *shown = format_text("%s", text);
    bool is_cut = display_width(shown) > width;
    for (size_t end = strlen(shown); end > 0 && display_width(shown) > width - is_cut; shown[end] = '\0') {
        do
            end--;
        while (end > 0 && (shown[end] & 0xC0) == 0x80);
    }
    printf("%s%s%*s", shown, is_cut ? "…" : "", width - is_cut - display_width(shown), "");
    free(shown);
}

void print_plot_title(const char *name, const char *format, ...)
{
    va_list values;
    va_start(values, format);
    char *note = vformat_text(format, values);
    va_end(values);
    int width = display_width(name) < plot_width() ? display_width(name) : plot_width();
    fputs(colour_code(stdout, COLOUR_BOLD), stdout);
    print_fitted(name, width);
    fputs(colour_code(stdout, COLOUR_PLAIN), stdout);
    if (*note)
        printf("%s%s", width + 2 + display_width(note) <= plot_width() ? "  " : "\n", note);
    putchar('\n');
    free(note);
}
