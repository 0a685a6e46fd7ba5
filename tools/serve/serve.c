/* `pmjit serve`: the library for hosts in any language. */
#include <jansson.h>
#include <unistd.h>

#include "tools/cli/input/inputs.h"
#include "tools/serve/listener.h"
#include "tools/serve/protocol.h"

static Status serve(Service *service)
{
    json_object_seed(0); /* before there are threads to race for it */
    const char *path = arguments_text(service->arguments, "socket");
    if (path)
        return listener_serve(service, path);
    service->clients = 1;
    protocol_serve(service, STDIN_FILENO, STDOUT_FILENO);
    return STATUS_OK;
}

/* Each compilation makes its own options. These find a bad flag at once, and keep its libraries loaded. */
static Status run(const Arguments *arguments)
{
    Service service = {.arguments = arguments};
    if (!service_read_limits(&service))
        return STATUS_USAGE;
    pmjit_error *error = NULL;
    pmjit_options *options = options_from(arguments, &error);
    Status status = options ? serve(&service) : report_setting_error(error);
    pmjit_options_free(options);
    return status;
}

#define AS_OPTION(id, flag, usual, counted) \
    {.name = flag, .value = "N", .help = counted " (default " #usual ")"},

const Command serve_command = {
    .name = "serve",
    .summary = "compile and sample for other programs, over JSON-RPC",
    .details =
        "Answers JSON-RPC 2.0, a line to a message, on standard input and output or on a Unix socket.\n"
        "Its methods are compile, evaluate, sample, summary, draws, optimize, predict, loo, cancel,\n"
        "free, limits and status.",
    .example = "--socket pmjit.sock",
    .takes_no_model = true,
    .options =
        (const Option[]){
            {.name = "socket",
             .value = "PATH",
             .help = "listen on this Unix socket, which only you can open"},
            {.name = "functions",
             .value = "LIBRARY",
             .help = "let every model call the C functions of this shared library; may repeat",
             .repeats = true},
            {.name = "limit",
             .value = "NAME=VALUE",
             .help = "change a limit on every model, as in max-memory=5e8; may repeat",
             .repeats = true},
            {.name = "no-cache", .help = "neither read nor save machine code"},
            LIMITS(AS_OPTION){0},
        },
    .run = run,
};
