/* A grid of characters to draw in. Each holds a mark, or else the 2×4 dots of a Braille pattern. */
#ifndef TOOLS_REPL_PLOT_CANVAS_H
#define TOOLS_REPL_PLOT_CANVAS_H

#include "tools/cli/output/colour.h"
#include "tools/repl/plot/scale.h"

#define DIVERGENCE_MARK "×"

enum { DOTS_ACROSS = 2, DOTS_UP = 4 };

typedef struct {
    const char *mark;
    unsigned dots;
    Colour colour;
} Patch;

typedef struct {
    int width, height;
    Patch *patches;
} Canvas;

Canvas canvas_new(int width, int height);
void canvas_free(Canvas *canvas);

/* Both count from the bottom left, the first in dots and the second in characters, and skip what is outside.
 */
void canvas_dot(Canvas *canvas, int x, int y, Colour colour);
void canvas_mark(Canvas *canvas, int column, int row, const char *mark, Colour colour);

/* Fills a share of a column from the bottom. Any share above 0 shows. */
void canvas_bar(Canvas *canvas, int column, double share, Colour colour);

/* With no newline. Unless `is_padded`, it leaves off spaces at the end. */
void canvas_print_row(const Canvas *canvas, int row, bool is_padded);

/* The same for all the rows, beside an axis that takes axis_width columns. */
int axis_width(Scale scale, int height, bool is_whole);
void canvas_print(const Canvas *canvas, Scale scale, bool is_whole);

Colour chain_colour(size_t chain);

/* The columns that a plot may use. */
int plot_width(void);

/* Prints the text in just `width` columns, cut short or padded. */
void print_fitted(const char *text, int width);

/* Prints a name in bold, and a note after it, within the plot's width. */
void print_plot_title(const char *name, const char *format, ...) PRINTF_LIKE(2, 3);

#endif
