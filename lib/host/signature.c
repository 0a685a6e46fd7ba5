#include "lib/host/signature.h"

#include <string.h>

#include "lib/base/escape.h"

typedef struct {
    const char *text, *at, *function;
    pmjit_error **error;
} Reader;

static bool refuse(const Reader *reader, const char *fault)
{
    return error_set(reader->error, PMJIT_ERROR_ARGUMENT,
                     "in the signature of `%s`, %s, at character %td of `%s`\n"
                     "help: write one such as `(data real[n] t, real rate) -> real[n]`",
                     reader->function, fault, reader->at - reader->text + 1, excerpt_of(reader->text).text);
}

static void skip_space(Reader *reader)
{
    reader->at += strspn(reader->at, " \t\n");
}

static bool is_digit(char byte)
{
    return byte >= '0' && byte <= '9';
}

static size_t word_length(Reader *reader)
{
    skip_space(reader);
    size_t length = 0;
    for (char byte; (byte = reader->at[length]); length++)
        if (!((byte | 0x20) >= 'a' && (byte | 0x20) <= 'z') && byte != '_' && !(byte & 0x80) &&
            !(length && is_digit(byte)))
            break;
    return length;
}

static bool take(Reader *reader, const char *mark)
{
    skip_space(reader);
    bool is_next = strncmp(reader->at, mark, strlen(mark)) == 0;
    reader->at += is_next ? strlen(mark) : 0;
    return is_next;
}

static bool take_word(Reader *reader, const char *word)
{
    return word_length(reader) == strlen(word) && take(reader, word);
}

/* There may be none. */
static bool read_name(Reader *reader, char name[HOST_NAME_SIZE])
{
    size_t length = word_length(reader);
    if (length >= HOST_NAME_SIZE)
        return refuse(reader, "a name is longer than 31 bytes");
    memcpy(name, reader->at, length);
    reader->at += length;
    return true;
}

/* size = name | digits */
static bool read_size(Reader *reader, HostSize *size)
{
    if (word_length(reader))
        return read_name(reader, size->name);
    if (!is_digit(*reader->at))
        return refuse(reader, "expected a size, which is a name or a number");
    for (; is_digit(*reader->at); reader->at++)
        if (__builtin_mul_overflow(size->fixed, 10, &size->fixed) ||
            __builtin_add_overflow(size->fixed, *reader->at - '0', &size->fixed))
            return refuse(reader, "a size is too large");
    return true;
}

/* type = "int" | "real" ["[" size {"," size} "]"] */
static bool read_type(Reader *reader, HostType *type)
{
    type->is_int = take_word(reader, "int");
    type->is_data |= type->is_int;
    if (!type->is_int && !take_word(reader, "real"))
        return refuse(reader, "expected `real` or `int`");
    if (!take(reader, "["))
        return true;
    if (type->is_int)
        return refuse(reader, "an array must be `real`, even if it holds whole numbers");
    do {
        if (type->rank == HOST_MAX_RANK)
            return refuse(reader, "an array has more than 4 axes");
        if (!read_size(reader, &type->sizes[type->rank++]))
            return false;
    } while (take(reader, ","));
    return take(reader, "]") || refuse(reader, "expected `,` or `]`");
}

/* arguments = "(" [argument {"," argument}] ")";  argument = ["data"] type [name] */
static bool read_arguments(Reader *reader, HostSignature *signature)
{
    if (!take(reader, "("))
        return refuse(reader, "expected `(`");
    if (take(reader, ")"))
        return true;
    do {
        if (signature->count == HOST_MOST_ARGUMENTS)
            return refuse(reader, "there are more than 16 arguments");
        HostType *type = &signature->arguments[signature->count++];
        type->is_data = take_word(reader, "data");
        if (!read_type(reader, type) || !read_name(reader, type->name))
            return false;
        for (const HostType *earlier = signature->arguments; type->name[0] && earlier < type; earlier++)
            if (strcmp(earlier->name, type->name) == 0)
                return refuse(reader, "two arguments have one name");
    } while (take(reader, ","));
    return take(reader, ")") || refuse(reader, "expected `,` or `)`");
}

/* Points a named size at the first argument that gives it. */
static bool find_source(const HostSignature *signature, HostSize *size)
{
    for (size->argument = 0; size->argument < signature->count; size->argument++) {
        const HostType *type = &signature->arguments[size->argument];
        if (type->is_int && strcmp(type->name, size->name) == 0)
            return true;
        for (size->axis = 0; size->axis < type->rank; size->axis++)
            if (strcmp(type->sizes[size->axis].name, size->name) == 0)
                return true;
    }
    return false;
}

bool host_signature_read(HostSignature *signature, const char *text, const char *name, pmjit_error **error)
{
    Reader reader = {text, text, name, error};
    memset(signature, 0, sizeof *signature);
    if (!read_arguments(&reader, signature) ||
        !(take(&reader, "->") || refuse(&reader, "expected `->` and the type of the result")) ||
        !read_type(&reader, &signature->result))
        return false;
    skip_space(&reader);
    if (*reader.at)
        return refuse(&reader, "expected the end");
    for (int i = 0; i <= signature->count; i++) {
        HostType *type = i < signature->count ? &signature->arguments[i] : &signature->result;
        for (HostSize *size = type->sizes; size < type->sizes + type->rank; size++)
            if (size->name[0] && !find_source(signature, size))
                return error_set(error, PMJIT_ERROR_ARGUMENT,
                                 "in the signature of `%s`, no argument gives the size `%s`\n"
                                 "help: make it a size of an argument, or add an argument `int %s`",
                                 name, size->name, size->name);
    }
    return true;
}
