#include "tests/support/sample_data.h"

#include <math.h>

#include "lib/base/text.h"

static double cell(char name, int i)
{
    double noise = sin(1.7 * i * i + name);
    switch (name) {
    case 'w': return floor(1.5 * (noise + 1) * 0.999) / 2;
    case 'z': return noise > 0.2;
    case 'k': return floor(3 * (noise + 1));
    case 'g': return 1 + floor(fmod(i / 3.0, 3));
    case 'h': return 1 + floor(3.5 * (noise + 1) * 0.999);
    default: return round(1500 * noise) / 1000;
    }
}

char *sample_data(int n)
{
    Text text = {0};
    text_format(&text, "{\"n\": %d", n);
    for (const char *name = "xywzkgh"; *name; name++) {
        text_format(&text, ", \"%c\": [", *name);
        for (int i = 0; i < n; i++)
            text_format(&text, "%s%g", i ? "," : "", cell(*name, i));
        text_add(&text, "]");
    }
    text_add(&text, "}");
    return text_finish(&text);
}
