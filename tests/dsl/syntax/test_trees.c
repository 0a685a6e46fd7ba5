/* The tree that each construct gives, written out from the rules of Julia's grammar. */
#include "tests/dsl/syntax/parsing.h"

typedef struct {
    const char *text, *tree;
} Case;

/* Compares with the printed tree, put on one line. */
static void expect_tree(const char *text, bool is_prelude, const char *before, const char *tree,
                        const char *after)
{
    char *printed = parsed_text(text, strlen(text), is_prelude), *to = printed;
    for (const char *from = printed; *from;) {
        size_t blanks = strspn(from, " \n");
        from += blanks;
        if (*from)
            *to++ = blanks ? ' ' : *from++;
    }
    *to = '\0';
    Text wanted = {0};
    text_format(&wanted, "%s%s%s", before, tree, after);
    ck_assert_msg(strcmp(printed, wanted.bytes) == 0, "%s\n  gave %s\n  not  %s", text, printed,
                  wanted.bytes);
    text_discard(&wanted);
    mem_free(printed);
}

static const Case expressions[] = {
    /* Precedence */
    {"a - b - c * d / e", "(- (- a b) (/ (* c d) e))"},
    {"-x^2", "(- (^ x 2))"},
    {"-x * y", "(* (- x) y)"},
    {"a^b^c", "(^ a (^ b c))"},
    {"s^-1 * b", "(* (^ s (- 1)) b)"},
    {"a | b & c + d", "(+ (| a (& b c)) d)"},
    {"A \\ b ÷ c % d", "(% (÷ (\\ A b) c) d)"},
    {"!a == b", "(== (! a) b)"},
    {"a || b && c || d", "(|| a (|| (&& b c) d))"},
    {"a .&& b .|| c", "(.| (.& a b) c)"},
    {"a + 1:2:n - 1", "(range (+ a 1) 2 (- n 1))"},
    {"1:n .< 3", "(.< (range 1 n) 3)"},
    {"a > 0 ? b : c < 0 ? d : e + 1", "(if (> a 0) b (if (< c 0) d (+ e 1)))"},
    {"a ? b ? c : d : e", "(if a (if b c d) e)"},
    {"a ? 1:2 : 3:4", "(if a (range 1 2) (range 3 4))"},
    {"a < b ≤ c ≠ d", "(&& (&& (< a b) (<= b c)) (!= c d))"},
    {"a .≥ b > c", "(.& (.>= a b) (> b c))"},
    {"(a < b) < c", "(< (< a b) c)"},
    {"a<-1", "(< a (- 1))"},
    /* Juxtaposition */
    {"2x^2", "(* 2 (^ x 2))"},
    {"-2x", "(* (- 2) x)"},
    {"2^2s", "(^ 2 (* 2 s))"},
    {"a / 2s", "(/ a (* 2 s))"},
    {"3(a + b)c", "(* (* 3 (+ a b)) c)"},
    {"2f(x)", "(* 2 (call f x))"},
    {"x'y", "(* (' x) y)"},
    {"√2x", "(* (call sqrt 2) x)"},
    {"2√x^2 + .√y", "(+ (* 2 (call sqrt (^ x 2))) (.call sqrt y))"},
    /* Numbers and names */
    {"[1e-1, 1_000, .5, 2., 1.5E+3, 0.000_1, 12345678901234567890]",
     "(vector 0.1 1000 0.5 2 1500 0.0001 1.2345678901234567e+19)"},
    {"2e - 1 + 2e-x", "(- (+ (- (* 2 e) 1) (* 2 e)) x)"},
    {"2 .^ e + 2.^e", "(+ (.^ 2 e) (.^ 2 e))"},
    {"[true, false, Inf, π, I, target, _a1, σ², μₕ₁, x′, ending]",
     "(vector true false Inf π I target _a1 σ² μₕ₁ x′ ending)"},
    {"a!=b", "(!= a b)"},
    /* Arrays */
    {"[]", "(vector)"},
    {"[a]", "(vector a)"},
    {"[a;]", "(vcat a)"},
    {"[a, b,]", "(vector a b)"},
    {"[\na,\nb\n+ c\n]", "(vector a (+ b c))"},
    {"[a b; 2 -s]", "(vcat (hcat a b) (hcat 2 (- s)))"},
    {"[\na b # row\n\nc d;\n]", "(vcat (hcat a b) (hcat c d))"},
    {"[a\n-b]", "(vcat a (- b))"},
    {"[a - b a-b a -b a .-b]", "(hcat (- a b) (- a b) a (- b) a (.- b))"},
    {"[a -\nb]", "(vector (- a b))"},
    {"[f (x) f(x -y) v [1] v[i -1]]", "(hcat f x (call f (- x y)) v (vector 1) (index v (- i 1)))"},
    {"[x' y'; M]", "(vcat (hcat (' x) (' y)) M)"},
    {"[c ? a : b 1:2]", "(hcat (if c a b) (range 1 2))"},
    {"[i * j for i in 1:m, j ∈ s]", "(comprehension (* i j) (in i (range 1 m)) (in j s))"},
    {"[f(i)\nfor i = r]", "(comprehension (call f i) (in i r))"},
    {"[i for i in r if i > 1]", "(comprehension i (in i (index r (comprehension (> i 1) (in i r)))))"},
    /* Calls, indices and tuples */
    {"f(a, k = 1, b; m = 2, n)", "(call f a b (keyword k 1) (keyword m 2) (keyword n n))"},
    {"f.(x, g())'", "(' (.call f x (call g)))"},
    {"f{T}(x)", "(call f x)"},
    {"sum(x[i] for i in r; dims = 1)", "(call sum (comprehension (index x i) (in i r)) (keyword dims 1))"},
    {"sum(i for i = r, j = s, dims = 1)", "(call sum (comprehension i (in i r) (in j s)) (keyword dims 1))"},
    {"A[:, begin:f(end) ÷ 2][end]", "(index (index A : (range 1 (÷ (call f end) 2))) end)"},
    {"cholesky(A).L'", "(' (field L (call cholesky A)))"},
    {"((), (a,), (a, b))", "(tuple (tuple) (tuple a) (tuple a b))"},
    /* Broadcasting, and blocks as values */
    {"@. a * f(x') + (0 < y < 1 && !z)", "(.+ (.* a (.call f (' x))) (.& (.& (.< 0 y) (.< y 1)) (.! z)))"},
    {"f(@. 2x, y + z)", "(call f (.* 2 x) (+ y z))"},
    {"@.(a * b) * c", "(* (.* a b) c)"},
    {"@. x / $sum(x^2) + $(A * b)", "(.+ (./ x (call sum (.^ x 2))) (* A b))"},
    {"if a b else c end", "(if a (block b) (block c))"},
    {"(t = x^2; t + 1)", "(block (= t (^ x 2)) (+ t 1))"},
    {"f(begin\nt = 1\n-t\nend)", "(call f (block (= t 1) (- t)))"},
};

START_TEST(expression)
{
    Text text = {0};
    text_format(&text, "v = %s", expressions[_i].text);
    expect_tree(text.bytes, false, "(model (block (= v ", expressions[_i].tree, ")))");
    text_discard(&text);
}

static const Case statements[] = {
    {"a ~ D; b .~ E;\n\n", "(~ a D) (.~ b E)"},
    {"-a + b ~ D", "(~ (+ (- a) b) D)"},
    {"(a, b) ~ D", "(~ (tuple a b) D)"},
    {"x::T{n, Bounds(0, 1)}", "(:: x (curly T n (call Bounds 0 1)))"},
    {"x::T ~ D", "(:: x T) (~ x D)"},
    {"x := a\nbegin y := b end", "(:= x a) (:= y b)"},
    {"x[i] .= 1; x ^= 2; x .+= 3", "(.= (index x i) 1) (update ^ x 2) (.update + x 3)"},
    {"a, b[1] = c,\nd", "(= (tuple a (index b 1)) (tuple c d))"},
    {"a = b = 0", "(= b 0) (= a b)"},
    {"@. x = a + b\ny = a + b", "(.= x (.+ a b)) (= y (+ a b))"},
    {"target += a; target -= b + c; target = 1", "(target a) (target (- (+ b c))) (= target 1)"},
    {"x =\na +\n# why\nb *\nf(c\n, d)", "(= x (+ a (* b (call f c d))))"},
    {"x = #= a #= nested =# \n comment =# 1 # more", "(= x 1)"},
    {"for i in r, j = 1:i\ny[i] ~ D\nend", "(for i r (block (for j (range 1 i) (block (~ (index y i) D)))))"},
    {"for i ∈ r x += i end", "(for i r (block (update + x i)))"},
    {"if a\nx = 1\nelseif b\nelse\nif c\nend\nend",
     "(if a (block (= x 1)) (if b (block) (block (if c (block)))))"},
    {"a && b && (target += e)", "(if a (block (if b (block (target e)))))"},
    {"a || (x = 1; y ~ D)", "(if (! a) (block (= x 1) (~ y D)))"},
    {"a ? (y ~ D) : (y ~ E)", "(if a (block (~ y D)) (block (~ y E)))"},
    {"data = model + real * vector[int]", "(= data (+ model (* real (index vector int))))"},
};

START_TEST(statement)
{
    expect_tree(statements[_i].text, false, "(model (block ", statements[_i].tree, "))");
}

static const Case files[] = {
    {"@model M begin end", "(model M (block))"},
    {"@model function m(x, y::T)\ny ~ D\nend", "(model m (tuple x (:: y T)) (block (~ y D)))"},
    {"@model m() = x ~ D", "(model m (tuple) (block (~ x D)))"},
    {"@model m(y) = begin\nx := y\nend", "(model m (tuple y) (block (:= x y)))"},
    {"J = 1\nconst K = 2", "(const (= K 2)) (model (block (= J 1)))"},
    {"a, b = 1, 2\n@model M begin end\nconst c = 3; d = 4",
     "(const (= a 1)) (const (= b 2)) (const (= c 3)) (const (= d 4)) (model M (block))"},
    {"@model M begin end\ndata = M(x = T{2})",
     "(model M (block)) (instance (call M (keyword x (curly T 2))))"},
    {"@model M begin end\nconst data = M()", "(model M (block)) (instance (call M))"},
    {"@model m(x, y) = y ~ D\nm(2; y)",
     "(model m (tuple x y) (block (~ y D))) (instance (call m (keyword x 2) (keyword y y)))"},
    {"@model M begin\nf(a) = a, 1\nf(x) ~ D\nend",
     "(function f (tuple a) (block (tuple a 1))) (model M (block (~ (call f x) D)))"},
    {"function f(a)\na > 0 && return 1, 2\n-a\nend; x ~ D",
     "(function f (tuple a) (block (if (> a 0) (block (return (tuple 1 2)))) (- a))) (model (block (~ x "
     "D)))"},
};

START_TEST(file)
{
    expect_tree(files[_i].text, false, "", files[_i].tree, "");
}

START_TEST(prelude)
{
    expect_tree("K = 2\n"
                "g() = 0\n"
                "@distribution N(μ, σ)::Real begin\n"
                "    check() = require(σ > 0, \"positive\")\n"
                "    function logpdf(x)\n"
                "        x\n"
                "    end\n"
                "end\n"
                "@distribution F() begin end\n"
                "N(μ, Σ::Covariance) = M(μ, Σ)\n",
                true, "(const (= K 2)) (function g (tuple) (block 0)) ",
                "(distribution N (tuple μ σ) (block (function check (tuple) (block (call require (> σ 0) "
                "\"positive\"))) "
                "(function logpdf (tuple x) (block x))) Real) (distribution F (tuple) (block)) ",
                "(function N (tuple μ (:: Σ Covariance)) (block (call M μ Σ)))");
}

START_TEST(pasted_text_reads_like_clean_text)
{
    expect_tree("\uFEFFx\u00A0=\ta \u2212 1e\u22122 +\r\n b # c\r\ny \u2212= [1\r\n2]\rz = \u00B5 + e\u0301 "
                "+ \u2126\r\n",
                false, "(model (block ",
                "(= x (+ (- a 0.01) b)) (update - y (vcat 1 2)) (= z (+ (+ \u03BC \u00E9) \u03A9))", "))");
}

START_TEST(printer_indents_blocks)
{
    const char *text = "for i in r; x = i; y = x; end; z = 1";
    char *printed = parsed_text(text, strlen(text), false);
    ck_assert_str_eq(printed, "(model (block\n  (for i r (block\n    (= x i)\n    (= y x)))\n  (= z 1)))\n");
    mem_free(printed);
}

static void expect_span(Span span, const char *text)
{
    ck_assert_uint_eq(span.end - span.start, strlen(text));
    ck_assert_mem_eq(span.source->text + span.start, text, strlen(text));
}

START_TEST(spans_cover_the_text)
{
    const char *text = "  y ~ Normal((a + b) .* σ[i], 1) # why\n";
    Parsing parsing;
    parsing_run(&parsing, text, strlen(text), false);
    const Ast *tilde = parsing.file->body->items[0], *call = tilde->items[1], *product = call->items[0];
    expect_span(tilde->span, "y ~ Normal((a + b) .* σ[i], 1)");
    expect_span(tilde->focus, "~");
    expect_span(call->span, "Normal((a + b) .* σ[i], 1)");
    expect_span(call->focus, "Normal");
    expect_span(product->span, "(a + b) .* σ[i]");
    expect_span(product->focus, ".*");
    expect_span(product->items[1]->focus, "σ[i]");
    parsing_free(&parsing);
}

START_TEST(symbols_are_unique_and_numbered)
{
    enum { MANY = 5000 };
    Trap trap = {0};
    Arena arena = {.trap = &trap};
    Symbols symbols = {.arena = &arena};
    ck_assert_ptr_null(symbols_find(&symbols, "x0"));
    for (int i = 0; i < 2 * MANY; i++) {
        const char *name = arena_format(&arena, "x%d", i % MANY);
        const Symbol *symbol = symbols_intern(&symbols, name);
        ck_assert(symbol->id == i % MANY && strcmp(symbol->text, name) == 0);
        ck_assert(symbol == symbols_find(&symbols, name) && symbol == symbols.all.items[symbol->id]);
    }
    ck_assert_ptr_null(symbols_find(&symbols, "x"));
    arena_free(&arena);
}

Suite *test_suite(void)
{
    TCase *tests = tcase_create("trees");
    tcase_add_loop_test(tests, expression, 0, COUNT(expressions));
    tcase_add_loop_test(tests, statement, 0, COUNT(statements));
    tcase_add_loop_test(tests, file, 0, COUNT(files));
    tcase_add_test(tests, prelude);
    tcase_add_test(tests, pasted_text_reads_like_clean_text);
    tcase_add_test(tests, printer_indents_blocks);
    tcase_add_test(tests, spans_cover_the_text);
    tcase_add_test(tests, symbols_are_unique_and_numbered);
    Suite *suite = suite_create("syntax trees");
    suite_add_tcase(suite, tests);
    return suite;
}
