#include "lib/data/input.h"

#include <errno.h>
#include <fcntl.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <unistd.h>
#include <utf8proc.h>

#include "lib/base/memory.h"

enum { SMALLEST_MAPPED = 16 << 20, READ_SIZE = 16 << 10 };

static bool starts_with(const Source *source, const char *mark)
{
    return source->size >= strlen(mark) && memcmp(source->text, mark, strlen(mark)) == 0;
}

static void skip_mark(Source *source, const char *mark)
{
    while (starts_with(source, mark)) {
        source->text += strlen(mark);
        source->size -= strlen(mark);
    }
}

static int32_t unit_at(const Source *source, size_t at, bool big_endian)
{
    const unsigned char *bytes = (const unsigned char *)source->text + at;
    return bytes[!big_endian] << 8 | bytes[big_endian];
}

/* Takes over the text, in place of whatever the input held. */
static bool adopt(Input *input, Text *text, pmjit_error **error)
{
    size_t size = text->length;
    char *bytes = text_finish(text);
    if (!bytes)
        return error_out_of_memory(error);
    input_close(input);
    *input = (Input){.source = {input->source.name, bytes, size}, .owned = bytes};
    return true;
}

static bool convert_utf16(Input *input, bool big_endian, pmjit_error **error)
{
    const Source *source = &input->source;
    Text text = {0};
    size_t at = 0;
    while (at + 2 <= source->size) {
        int32_t code = unit_at(source, at, big_endian);
        int32_t next = at + 4 <= source->size ? unit_at(source, at + 2, big_endian) : 0;
        bool paired = (code & 0xFC00) == 0xD800 && (next & 0xFC00) == 0xDC00;
        if (paired)
            code = 0x10000 + ((code & 0x3FF) << 10 | (next & 0x3FF));
        if (code == 0 || !utf8proc_codepoint_valid(code))
            break;
        utf8proc_uint8_t bytes[4];
        text_add_bytes(&text, (const char *)bytes, (size_t)utf8proc_encode_char(code, bytes));
        at += paired ? 4 : 2;
    }
    if (at == source->size)
        return adopt(input, &text, error);
    text_discard(&text);
    return error_set(error, PMJIT_ERROR_DATA,
                     "%s is not text in UTF-8 or UTF-16 (see byte %zu)\nhelp: save it as UTF-8", source->name,
                     at + 1);
}

/* Without a mark, UTF-16 shows in the zero half of its first ASCII character. */
static bool decode(Input *input, pmjit_error **error)
{
    Source *source = &input->source;
    bool long_enough = source->size >= 2;
    bool big_endian = starts_with(source, "\xFE\xFF") || (long_enough && source->text[0] == '\0');
    bool little_endian = starts_with(source, "\xFF\xFE") || (long_enough && source->text[1] == '\0');
    if ((big_endian || little_endian) && !convert_utf16(input, big_endian, error))
        return false;
    skip_mark(source, "\xEF\xBB\xBF");
    return true;
}

bool input_from_bytes(Input *input, const char *bytes, size_t size, const char *name, pmjit_error **error)
{
    *input = (Input){.source = {name, bytes, size}};
    return decode(input, error);
}

static bool refuse_file(const char *path, int cause, pmjit_error **error)
{
    return error_set(error, PMJIT_ERROR_FILE, "cannot read %s: %s", path, strerrordesc_np(cause));
}

static bool try_to_map(Input *input, int file)
{
    struct stat status;
    if (fstat(file, &status) != 0 || !S_ISREG(status.st_mode) || status.st_size < SMALLEST_MAPPED)
        return false;
    char *mapping = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, file, 0);
    if (mapping == MAP_FAILED)
        return false;
    input->source.text = input->mapping = mapping;
    input->source.size = input->mapping_size = (size_t)status.st_size;
    return true;
}

static bool read_whole(Input *input, int file, pmjit_error **error)
{
    Text text = {0};
    char chunk[READ_SIZE];
    ssize_t count;
    while (!text.failed && (count = read(file, chunk, sizeof chunk)) != 0) {
        if (count > 0) {
            text_add_bytes(&text, chunk, (size_t)count);
        } else if (errno != EINTR) {
            refuse_file(input->source.name, errno, error);
            text_discard(&text);
            return false;
        }
    }
    return adopt(input, &text, error);
}

bool input_from_file(Input *input, const char *path, pmjit_error **error)
{
    *input = (Input){.source = {path, "", 0}};
    int file = open(path, O_RDONLY | O_CLOEXEC);
    if (file < 0)
        return refuse_file(path, errno, error);
    bool loaded = try_to_map(input, file) || read_whole(input, file, error);
    close(file);
    return loaded && decode(input, error);
}

void input_close(Input *input)
{
    mem_free(input->owned);
    if (input->mapping)
        munmap(input->mapping, input->mapping_size);
}

void input_release(const Input *input, size_t from, size_t to)
{
    if (!input->mapping)
        return;
    size_t page = (size_t)sysconf(_SC_PAGESIZE);
    from -= from % page;
    to -= to % page;
    madvise(input->mapping + from, to - from, MADV_DONTNEED);
}

bool input_is_utf8(const char *bytes, size_t size)
{
    for (size_t at = 0; at < size;) {
        utf8proc_int32_t code;
        utf8proc_ssize_t step =
            utf8proc_iterate((const utf8proc_uint8_t *)bytes + at, (utf8proc_ssize_t)(size - at), &code);
        if (step < 0)
            return false;
        at += (size_t)step;
    }
    return true;
}

static char *copy_with_plain_newlines(const Source *source, pmjit_error **error)
{
    if (memchr(source->text, '\0', source->size)) {
        error_set(error, PMJIT_ERROR_DATA, "%s is not a text file: it holds a zero byte", source->name);
        return NULL;
    }
    char *text = mem_alloc(source->size + 1, 1);
    if (!text) {
        error_out_of_memory(error);
        return NULL;
    }
    for (size_t from = 0, to = 0; from < source->size; from++) {
        if (source->text[from] != '\r')
            text[to++] = source->text[from];
        else if (from + 1 == source->size || source->text[from + 1] != '\n')
            text[to++] = '\n';
    }
    return text;
}

char *pmjit_text_from_file(const char *path, pmjit_error **error)
{
    if (!path) {
        error_set(error, PMJIT_ERROR_ARGUMENT, "the path is NULL");
        return NULL;
    }
    Input input;
    char *text = input_from_file(&input, path, error) ? copy_with_plain_newlines(&input.source, error) : NULL;
    input_close(&input);
    return text;
}
