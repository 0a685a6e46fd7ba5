/* Tables as people save them. */
#include <stdio.h>

#include "lib/base/names.h"
#include "tests/lib/data/listing.h"

static const char clean[] = "n=[3 12 -7] town=[2 1 2]{Malmö|Oslo} y=[1.5 -0.25 1000]";

#define ROWS "Oslo,3,1.5\nMalmö,12,-0.25\nOslo,-7,1000\n"
#define TABLE "town,n,y\n" ROWS

static const char *const forms[] = {
    TABLE,
    "\uFEFF" TABLE,
    "town,n,y\r\nOslo,3,1.5\r\nMalmö,12,-0.25\r\nOslo,-7,1000",
    "town,n,y\rOslo,3,1.5\rMalmö,12,-0.25\rOslo,-7,1000\r",
    "town,n,y\r\r\nOslo,3,1.5\r\r\nMalmö,12,-0.25\nOslo,-7,1000\r\n",
    "town,n,y\nOslo,3,1.5\nMalm\xF6,12,\2260.25\nOslo,-7,1\240000\n",
    "town,n,y\nOslo,3,1.5\nMalmo\u0308,12,-0.25\nOslo,-7,1000\n",
    "town\tn\ty\nOslo\t3\t1.5\nMalmö\t12\t-0.25\nOslo\t-7\t1000\n",
    "town\tn\ty\nOslo\t3\t1,5\nMalmö\t12\t-0,25\nOslo\t-7\t1000\n",
    "town;n;y\nOslo;3;1,5\nMalmö;12;-0,25\nOslo;-7;1000\n",
    "town;n;y\nOslo;3;1,500\nMalmö;12;-0,250\nOslo;-7;1.000,0\n",
    "town;n;y\nOslo;3;1.5\nMalmö;12;-0.25\nOslo;-7;1'000\n",
    "town|n|y\nOslo|3|1.5\nMalmö|12|-0.25\nOslo|-7|1000\n",
    "town   n     y\nOslo   3   1.5 \nMalmö 12 -0.25\n Oslo -7  1000\n",
    "sep=;\ntown;n;y\nOslo;3;1,5\nMalmö;12;-0,25\nOslo;-7;1000\n",
    "\"sep=:\"\r\ntown:n:y\nOslo:3:1.5\nMalmö:12:-0.25\nOslo:-7:1000\n",
    "town,n,y\nOslo,3,\"1,5\"\nMalmö,12,\"-0,25\"\nOslo,-7,1000\n",
    "town,n,y\nOslo,3,1.5\nMalmö,12,-0.25\nOslo,-7,\"1,000.00\"\n",
    "\"town\",\"n\",\"y\"\n\"Oslo\",\"3\",\"1.5\"\n\"Malmö\",\"12\",\"-0.25\"\n\"Oslo\",\"-7\",\"1000\"\n",
    " town , n ,\ty \n\"Oslo \" , 3 , 1.5\n Malmö, 12, \"-0.25\" \nOslo\u00A0,\u00A0-7,1000\t\n",
    "town,n,y\nOslo,+3,15E-1\nMalmö,012,-.25\nOslo,-7.,1e+03\n",
    "town,n,y\nOslo,３,1.5\nMalmö,12,−0.25\nOslo,−7,1\u202F000\n",
    "```csv\n" TABLE "```\n",
    "Survey\n" TABLE,
    "Survey of towns\n\n" TABLE,
    "Survey,,\n,,\n" TABLE,
    "Survey, spring 2024\n" TABLE,
    "Survey, north, 2024, draft\n" TABLE,
    "[Export]\nBy,Ann\nYear,2024\n\n" TABLE,
    "By,Ann,Lee\n\n" TABLE,
    ",counts,sizes\n" TABLE,
    "# made by a script; do not edit\n# seed = 1\ntown,n,y\n# first batch\n" ROWS "# end\n",
    "\n\ntown,n,y\n\nOslo,3,1.5\n,,\nMalmö,12,-0.25\n   \nOslo,-7,1000\n\n,,\n\"\",\"\",\"\"\n",
    "town,n,y,\nOslo,3,1.5,\nMalmö,12,-0.25,\nOslo,-7,1000,\n",
    "town,n,y\nOslo,3,1.5,\nMalmö,12,-0.25,,\nOslo,-7,1000,\n",
    ("town,n,y,,\n" ROWS),
    ",,,\n,town,n,y\n,Oslo,3,1.5\n,Malmö,12,-0.25\n,Oslo,-7,1000\n",
    ",town,n,y\n0,Oslo,3,1.5\n1,Malmö,12,-0.25\n2,Oslo,-7,1000\n",
    "Unnamed: 0,town,n,y\n4,Oslo,3,1.5\n9,Malmö,12,-0.25\n2,Oslo,-7,1000\n",
    "\"\",\"town\",\"n\",\"y\"\n\"1\",\"Oslo\",3,1.5\n\"2\",\"Malmö\",12,-0.25\n\"3\",\"Oslo\",-7,1000\n",
    "\"town\" \"n\" \"y\"\n\"1\" \"Oslo\" 3 1.5\n\"2\" \"Malmö\" 12 -0.25\n\"3\" \"Oslo\" -7 1000\n",
    "y,town,n,y\n1.5,Oslo,3,1.5\n-0.25,Malmö,12,-0.25\n1000,Oslo,-7,1000\n",
};

START_TEST(each_form_reads_like_the_clean_table)
{
    pmjit_data *data = data_of(forms[_i]);
    ck_assert_str_eq(listing(data), clean);
    pmjit_data_free(data);
}
END_TEST

static const char *const readings[][2] = {
    {"y\n1\n\n2\n\"\"\nNA\n", "y=[1 2 _ _]"},
    {"y\n1,5\n2\n3,25\n", "y=[1.5 2 3.25]"},
    {"Heights\n\ny\n1\n2\n", "y=[1 2]"},
    {"Heights of the trees\ny\n1\n2\n", "y=[1 2]"},
    {"y,\n1,\n2,\n", "y=[1 2]"},
    {",y\n0,5\n1,6\n", "y=[5 6]"},
    {"town\nSan Jose\nNew York\n", "town=[2 1]{New York|San Jose}"},
    {"a,b\n\nx,y\nz,y\n", "a=[1 2]{x|z} b=[1 1]{y}"},
    {"a,b\n\nx,NA\nz,1\n", "a=[1 2]{x|z} b=[_ 1]"},
    {"Survey, 2024\nx,y\n1,2\n", "x=[1] y=[2]"},
    {"\"x\",\"a;b\"\n\"u;v\",1\n", "a_b=[1] x=[1]{u;v}"},
    {"x,y\n1,2", "x=[1] y=[2]"},
    {"i,y\n1,\n2,NA\n3,N/A\n4,#N/A\n5,NaN\n6,.\n7,None\n8,-Inf\n9,4\n",
     "i=[1 2 3 4 5 6 7 8 9] y=[_ _ _ _ _ _ _ -Inf 4]"},
    {"i,t\n1,None\n2,NA\n3,Inf\n4,\n5,drug\n", "i=[1 2 3 4 5] t=[3 _ 2 _ 1]{drug|Inf|None}"},
    {"b,e\nTRUE,\nFalse,\ntrue,\nNA,\n", "b=[T F T _] e=[_ _ _ _]"},
    {"t,y\n\"a, \"\"b\"\"\",1\n\"two\r\nlines\",2\n5\" pipe,3\n",
     "t=[2 3 1]{5\" pipe|a, \"b\"|two\nlines} y=[1 2 3]"},
    {"s\nsite10\nSite3\nsite2\nÉcole\nzoo\nfarm\n", "s=[5 4 3 1 6 2]{École|farm|site2|Site3|site10|zoo}"},
    {"s\nzoo\nfarm\nsite2\nSite3\nÉcole\nsite10\n", "s=[6 2 3 4 1 5]{École|farm|site2|Site3|site10|zoo}"},
    {"s\nBe\u0301\nB\u00E9\nB\xE9\n", "s=[1 1 1]{Bé}"},
    {"s\nN\xEEmes-P\u00E9\nNîmes-Pé\n", "s=[1 1]{Nîmes-Pé}"},
    {"age\n18-24\n65+\n5-17\n", "age=[2 3 1]{5-17|18-24|65+}"},
    {"s\n1770\na\nb\nc\nd\ne\nf\ng\nh\ni\nj\n", "s=[1 2 3 4 5 6 7 8 9 10 11]{1770|a|b|c|d|e|f|g|h|i|j}"},
    {"p;c\n7%;1.200,50 €\n0,7 %;-3 €\n", "c=[1200.5 -3] p=[0.07 0.007]"},
    {"c\n\"$1,200.50\"\n-$3\n\"$2,000\"\n", "c=[1200.5 -3 2000]"},
    {"x;y\n1,234;0,5\n", "x=[1.234] y=[0.5]"},
    {"x,y\n1.234,2\n", "x=[1.234] y=[2]"},
    {"Body mass (g),2nd,end,µ₁,%,a.b\n1,2,3,4,5,6\n",
     "Body_mass_g=[1] a_b=[6] column5=[5] end_=[3] x2nd=[2] μ₁=[4]"},
    {"land,2019,2020\nA,1,2\n", "land=[1]{A} x2019=[1] x2020=[2]"},
    {"Gr\xF6\337e,y\n1,2\n", "Größe=[1] y=[2]"},
    {"x,x,x_2\n1,2,3\n", "x=! x_1=[1] x_2=[3] x_2_=[2]"},
    {"a b,a_b\n1,2\n", "a_b=[2] a_b_1=[1]"},
    {",y\nFiat,1\nAudi,2\n", "column1=[2 1]{Audi|Fiat} y=[1 2]"},
    {"firm,y\nBP,1\nEni,2\nTotal,7\n", "firm=[1 2 3]{BP|Eni|Total} y=[1 2 7]"},
    {"home,away\nB,A\nC,B\nD,C\nB,D\n", "away=[1 2 3 4]{A|B|C|D} home=[2 3 4 2]{A|B|C|D}"},
    {"a,b\nno,maybe\nyes,no\nno,yes\n", "a=[1 2 1]{no|yes} b=[1 2 3]{maybe|no|yes}"},
};

START_TEST(cells_and_headers_mean_what_the_manual_says)
{
    pmjit_data *data = data_of(readings[_i][0]);
    ck_assert_str_eq(listing(data), readings[_i][1]);
    pmjit_data_free(data);
}
END_TEST

static const char *const faults[][2] = {
    {"x,y\n1,1.5\n\n2,oops\n3,2\n",
     "row 2 holds \"oops\", which is not a number like \"1.5\" in row 1 (d:4, column 2)"},
    {"x,y\n\"a\nb\",1\nc,#DIV/0!\n", "(d:4, column 2)"},
    {"x,y\n1,oops\n2,3\n", "row 1 holds \"oops\""},
    {"x,y\ncm,kg\n1,3\n2,4\n", "row 1 holds \"kg\""},
    {"y\nlow\nlow\nlow\nlow\nlow\nlow\nlow\nlow\nlow\nlow\nlow\n0.7\n", "--labels y"},
    {"x,y\n1,TRUE\n2,maybe\n", "not true or false"},
    {"x,y\n1,TRUE\n2,5\n", "not a number"},
    {"x,y\n1,5\n2,(3)\n", "\"(3)\""},
    {"x,y\n1,5\n2,\x1B[31m\n", "\"\\x1b[31m\""},
    {"x,y\n1,\"1,234\"\n2,987\n", "ambiguous: the comma may mark decimals or thousands"},
    {"x,y\n1,\"1,234\"\n2,2.5\n", "--decimal point"},
    {"x;y\n1;1,234\n", "ambiguous"},
    {"x;y\n1;1.234\n2;987\n", "the point may mark"},
    {"x;y\n0,5;1.234\n", "the point may mark"},
    {"x;y\n1;1.5\n2;2,5\n", "row 2 holds \"2,5\", with a decimal comma, but row 1 holds \"1.5\""},
    {"x,y\n1,5%\n2,0.07\n", "whose unit is not that of \"5%\""},
    {"x,y\n1,$5\n2,€5\n", "whose unit"},
    {"x,y\n1,12 kg\n2,9 kg\n", "put any unit in the header"},
    {"x,y\n1,1.2 kg\n2,900 g\n", "a number with other text"},
    {"x,y\n1,2024-03-01\n2,2024-03-02T10:00\n", "a date or a time"},
    {"x,y\n1,01.03.2024\n2,3/1/24\n3,1 Mar 2024\n4,10:30\n", "a date or a time"},
    {"x,y\n1,\xCC\xEE\xF1\xEA\xE2\xE0\n", "save the file as UTF-8"},
    {"x,y\n1,\x83K\x83K\x83T\x83X\n", "save the file as UTF-8"},
    {"t,y\n\na,1\n\nb,oops\n\nc,2\n", "row 2 holds \"oops\""},
    {"x,y,y\n1,2,3\n", "2 columns of d have this name"},
};

START_TEST(a_faulty_column_says_why_and_spares_the_others)
{
    pmjit_data *data = data_of(faults[_i][0]);
    const pmjit_array *y = pmjit_data_find(data, "y");
    ck_assert_msg(y && pmjit_array_fault(y), "read as %s", listing(data));
    ASSERT_CONTAINS(pmjit_array_fault(y), faults[_i][1]);
    ck_assert(pmjit_array_size(y) == 0 && pmjit_array_label_count(y) == 0);
    pmjit_data_free(data);
}
END_TEST

static const char *const refusals[][2] = {
    {"", "d is empty"},
    {"\n , \n", "d is empty"},
    {"x,y\n", "no rows"},
    {"1,2\n3,4\n", "d:1:1: error: the table has no header"},
    {"Oslo,1.5\nRome,2\n", "no header"},
    {"1.5\n2.5\n", "no header"},
    {"x,y,z\n1,2,3\n4,5\n6,7,8\n", "d:3:1: error: row 2 has 2 cells, but the header has 3"},
    {"x,y\n1,2\n3,4,5\n", "needs quotes"},
    {"x,y\n1,5,2,5\n3,5,4,5\n", "row 1 has 4 cells"},
    {"x,y\n1,2\n3,4\nSource: a survey\n", "remove it if it is not data"},
    {"x,y\n1,2\n\"3,4\n5,6\n", "d:3:1: error: this quote is never closed"},
    {"t,y\na,1.5\nb,2\nTotal,3.5\n", "d:4:1: error: the last row sums up the others"},
    {"\xD0\xEE\xF1\xF2,y\n1,2\n", "save the file as UTF-8"},
    {"PK\3\4\x14", "save the sheet as CSV"},
    {"\xD0\xCF\x11\xE0\xA1", ".xls"},
    {"<!DOCTYPE html>\n<html>", "a web page"},
    {"[{\"x\": 1}]", "one JSON object"},
    {"N <- 3\n", "R dump"},
    {"kept,y\n2,1\n", "d:1:1: error: `kept` already has a different value"},
};

START_TEST(a_broken_table_is_refused_whole)
{
    pmjit_data *data = data_of("{\"kept\": 1}");
    pmjit_error *error = NULL;
    const char *text = refusals[_i][0];
    expect_error(pmjit_data_add_text(data, text, strlen(text), "d", &error), &error, refusals[_i][1]);
    ck_assert_str_eq(listing(data), "kept=[1]");
    pmjit_data_free(data);
}
END_TEST

static const char *const chosen[][4] = {
    {"decimal", "point", "x;y\n1,234;1.234\n", "x=[1234] y=[1.234]"},
    {"decimal", "comma", "x;y;z\n1,234;1.234;1.5\n", "x=[1.234] y=[1234] z=!"},
    {"labels", "zip code", "zip code\n1.10\n007\n1.1\n-2\n", "zip_code=[3 4 2 1]{-2|1.1|1.10|007}"},
    {"labels", "c", "c,y\n\"NA\",1\nNA,2\n3,3\n", "c=[2 _ 1]{3|NA} y=[1 2 3]"},
    {"labels", "h", "h,a\nB,A\nC,B\nD,C\nB,D\n", "a=[1 2 3 4]{A|B|C|D} h=[1 2 3 1]{B|C|D}"},
};

START_TEST(options_settle_what_a_table_leaves_open)
{
    pmjit_data *data = pmjit_data_new(NULL);
    ck_assert(pmjit_data_set_option(data, chosen[_i][0], chosen[_i][1], NULL));
    pmjit_data *copy = pmjit_data_copy(data, NULL);
    add_text(copy, chosen[_i][2]);
    ck_assert_str_eq(listing(copy), chosen[_i][3]);
    pmjit_data_free(copy);
    pmjit_data_free(data);
}
END_TEST

/* The lexer has its own idea of a name, and the two must agree. */
START_TEST(a_model_can_use_every_spelling)
{
    static const char *const headers[] = {"if",  "end",    "function", "true", "while", "do",
                                          "in",  "target", "m²",       "²nd",  "θ′",    "∂x",
                                          "a—b", "体重",   "x'y",      "Inf",  "pi",    "I"};
    for (int i = 0; i < COUNT(headers); i++) {
        char table[64], model[128], *name = name_from_header(headers[i]);
        snprintf(table, sizeof table, "%s,k\n1,2\n3,4\n", headers[i]);
        snprintf(model, sizeof model, "b ~ Normal(0, 1)\n%s ~ Normal(b, 1)", name);
        pmjit_data *data = data_of(table);
        pmjit_error *error = NULL;
        pmjit_layout *layout = pmjit_check(model, data, NULL, &error);
        ck_assert_msg(layout, "%s", layout ? "" : pmjit_error_message(error));
        ck_assert_int_eq(pmjit_variable_role(pmjit_layout_find(layout, name)), PMJIT_ROLE_DATA);
        pmjit_layout_free(layout);
        pmjit_data_free(data);
        mem_free(name);
    }
}
END_TEST

/* Every prefix, in a block of its exact size, so that the sanitizers see any read past the end. */
START_TEST(a_table_that_is_cut_short_is_read_or_refused)
{
    for (int i = 0; i < COUNT(forms); i++)
        for (size_t size = 0; size < strlen(forms[i]); size++) {
            char *text = memcpy(mem_alloc(size, 1), forms[i], size);
            pmjit_data *data = pmjit_data_new(NULL);
            pmjit_error *error = NULL;
            bool added = pmjit_data_add_text(data, text, size, "d", &error);
            if (added == (error != NULL) || (!added && pmjit_data_count(data) > 0))
                ck_abort_msg("form %d, cut at %zu", i, size);
            pmjit_error_free(error);
            pmjit_data_free(data);
            mem_free(text);
        }
}
END_TEST

/* Past 16 MB a file is mapped, and its pages are given up and read again. */
START_TEST(a_large_table_reads_whole_with_few_allocations)
{
    enum { LARGE = 400000 };
    FILE *file = fopen("large.csv", "w");
    ck_assert_ptr_nonnull(file);
    fputs("site,x,y\n", file);
    for (int i = 0; i < LARGE; i++)
        fprintf(file, "site%d,%d.25,%30d\n", 1 + i % 12, i, i);
    fputs("site1,0.25,oops\n", file);
    ck_assert_int_gt(ftell(file), 16 << 20);
    fclose(file);

    pmjit_data *data = pmjit_data_new(NULL);
    long before = mem_allocation_count();
    ck_assert(pmjit_data_add_file(data, "large.csv", NULL));
    ck_assert_int_lt(mem_allocation_count() - before, 300);
    const double *site = pmjit_array_cells(pmjit_data_find(data, "site"));
    const double *x = pmjit_array_cells(pmjit_data_find(data, "x"));
    int wrong = 0;
    for (int i = 0; i < LARGE; i++)
        wrong += site[i] != 1 + i % 12 || x[i] != i + 0.25;
    ck_assert_int_eq(wrong, 0);
    ASSERT_CONTAINS(pmjit_array_fault(pmjit_data_find(data, "y")), "(large.csv:400002, column 3)");
    pmjit_data_free(data);
}
END_TEST

static const char *const filters[] = {
    "iconv -f UTF-8 -t UTF-16",
    "tr , '\\t' | sed 's/$/\\r/' | iconv -f UTF-8 -t UTF-16BE",
    "tr ,. ';,' | sed '1i Mieten März;;;' | iconv -f UTF-8 -t WINDOWS-1252",
    "sed 's/[^,]*/\"&\"/g'",
};

START_TEST(the_examples_read_alike_however_they_are_saved)
{
    static const char *const examples[] = {"examples/rents.csv", "examples/league.csv"};
    for (int i = 0; i < COUNT(examples); i++) {
        Run run = run_shell("cat %s | %s > saved", examples[i], filters[_i]);
        ASSERT_STATUS(run, 0);
        pmjit_data *data = pmjit_data_new(NULL), *saved = pmjit_data_new(NULL);
        ck_assert(pmjit_data_add_file(data, examples[i], NULL) && pmjit_data_add_file(saved, "saved", NULL));
        char *wanted = mem_copy_text(listing(data));
        ck_assert(pmjit_data_count(data) == 4 && !strchr(wanted, '!'));
        ck_assert_str_eq(listing(saved), wanted);
        mem_free(wanted);
        pmjit_data_free(data);
        pmjit_data_free(saved);
    }
}
END_TEST

Suite *test_suite(void)
{
    TCase *texts = tcase_create("texts"), *files = tcase_create("files");
    tcase_add_loop_test(texts, each_form_reads_like_the_clean_table, 0, COUNT(forms));
    tcase_add_loop_test(texts, cells_and_headers_mean_what_the_manual_says, 0, COUNT(readings));
    tcase_add_loop_test(texts, a_faulty_column_says_why_and_spares_the_others, 0, COUNT(faults));
    tcase_add_loop_test(texts, a_broken_table_is_refused_whole, 0, COUNT(refusals));
    tcase_add_loop_test(texts, options_settle_what_a_table_leaves_open, 0, COUNT(chosen));
    tcase_add_test(texts, a_model_can_use_every_spelling);
    tcase_add_test(texts, a_table_that_is_cut_short_is_read_or_refused);
    tcase_add_checked_fixture(files, scratch_enter, scratch_leave);
    tcase_add_test(files, a_large_table_reads_whole_with_few_allocations);
    tcase_add_loop_test(files, the_examples_read_alike_however_they_are_saved, 0, COUNT(filters));
    Suite *suite = suite_create("table");
    suite_add_tcase(suite, texts);
    suite_add_tcase(suite, files);
    return suite;
}
