#include "tools/repl/editor/symbols.h"

#include <stdlib.h>
#include <string.h>
#include <utf8proc.h>

/* clang-format off */
static const struct {
    const char *word, *symbol;
} symbols[] = {
    {"alpha", "α"}, {"beta", "β"}, {"gamma", "γ"}, {"delta", "δ"}, {"varepsilon", "ε"}, {"zeta", "ζ"},
    {"eta", "η"}, {"theta", "θ"}, {"iota", "ι"}, {"kappa", "κ"}, {"lambda", "λ"}, {"mu", "μ"},
    {"nu", "ν"}, {"xi", "ξ"}, {"omicron", "ο"}, {"pi", "π"}, {"rho", "ρ"}, {"varsigma", "ς"},
    {"sigma", "σ"}, {"tau", "τ"}, {"upsilon", "υ"}, {"varphi", "φ"}, {"chi", "χ"}, {"psi", "ψ"},
    {"omega", "ω"}, {"epsilon", "ϵ"}, {"phi", "ϕ"}, {"vartheta", "ϑ"}, {"varrho", "ϱ"}, {"Alpha", "Α"},
    {"Beta", "Β"}, {"Gamma", "Γ"}, {"Delta", "Δ"}, {"Epsilon", "Ε"}, {"Zeta", "Ζ"}, {"Eta", "Η"},
    {"Theta", "Θ"}, {"Iota", "Ι"}, {"Kappa", "Κ"}, {"Lambda", "Λ"}, {"Mu", "Μ"}, {"Nu", "Ν"}, {"Xi", "Ξ"},
    {"Omicron", "Ο"}, {"Pi", "Π"}, {"Rho", "Ρ"}, {"Sigma", "Σ"}, {"Tau", "Τ"}, {"Upsilon", "Υ"},
    {"Phi", "Φ"}, {"Chi", "Χ"}, {"Psi", "Ψ"}, {"Omega", "Ω"}, {"ell", "ℓ"}, {"euler", "ℯ"},
    {"prime", "′"}, {"hat", "\u0302"}, {"tilde", "\u0303"}, {"bar", "\u0304"}, {"dot", "\u0307"},
    {"le", "≤"}, {"ge", "≥"}, {"ne", "≠"}, {"in", "∈"}, {"div", "÷"}, {"sqrt", "√"}
};
/* clang-format on */

enum { SYMBOL_COUNT = sizeof symbols / sizeof *symbols, LONGEST_CHARACTER = 4 };

/* Unicode lacks the other letters. */
static const struct {
    char mark;
    const char *plain, *small;
} scripts[] = {{'_', "0123456789aehijklmnoprstuvx", "₀₁₂₃₄₅₆₇₈₉ₐₑₕᵢⱼₖₗₘₙₒₚᵣₛₜᵤᵥₓ"},
               {'^', "0123456789abcdefghijklmnoprstuvwxyzT", "⁰¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏˡᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻᵀ"}};

enum { SCRIPT_COUNT = sizeof scripts / sizeof *scripts };

static size_t character_size(const char *text)
{
    return (size_t)utf8proc_utf8class[(unsigned char)*text];
}

static const char *character_at(const char *text, size_t index)
{
    for (; index > 0; index--)
        text += character_size(text);
    return text;
}

static char *in_script(const char *letters, size_t script)
{
    const char *plain = scripts[script].plain;
    if (!*letters || letters[strspn(letters, plain)])
        return NULL;
    char *text = allocate(strlen(letters) + 1, LONGEST_CHARACTER), *end = text;
    for (; *letters; letters++) {
        const char *small = character_at(scripts[script].small, (size_t)(strchr(plain, *letters) - plain));
        end = mempcpy(end, small, character_size(small));
    }
    return text;
}

char *symbol_for(const char *word)
{
    for (size_t i = 0; i < SCRIPT_COUNT; i++)
        if (word[1] == scripts[i].mark)
            return in_script(word + 2, i);
    for (size_t i = 0; i < SYMBOL_COUNT; i++)
        if (strcmp(symbols[i].word, word + 1) == 0)
            return format_text("%s", symbols[i].symbol);
    return NULL;
}

void symbols_list(Strings *words)
{
    for (size_t i = 0; i < SYMBOL_COUNT; i++)
        strings_add(words, "\\%s", symbols[i].word);
    for (size_t i = 0; i < SCRIPT_COUNT; i++)
        for (const char *letter = scripts[i].plain; *letter; letter++)
            strings_add(words, "\\%c%c", scripts[i].mark, *letter);
}

char *symbol_word(const char *symbol)
{
    Strings words = {0};
    symbols_list(&words);
    char *found = NULL;
    for (size_t i = 0; !found && i < words.count; i++) {
        char *other = symbol_for(words.items[i]);
        if (other && strcmp(other, symbol) == 0)
            found = format_text("%s", words.items[i]);
        free(other);
    }
    strings_free(&words);
    return found;
}
