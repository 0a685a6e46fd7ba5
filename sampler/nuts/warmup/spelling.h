/* A recipe as text that reads back as the same recipe. */
#ifndef SAMPLER_NUTS_WARMUP_SPELLING_H
#define SAMPLER_NUTS_WARMUP_SPELLING_H

#include "lib/base/text.h"
#include "sampler/nuts/warmup/recipe.h"

void recipe_spell(const Recipe *recipe, Text *text);

#endif
