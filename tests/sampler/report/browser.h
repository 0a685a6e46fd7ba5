/* Headless Chromium, driven through a pair of pipes with its DevTools protocol. It can reach no host. */
#ifndef TESTS_SAMPLER_REPORT_BROWSER_H
#define TESTS_SAMPLER_REPORT_BROWSER_H

#include <fcntl.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

#include "tests/support/run.h"

typedef struct {
    pid_t process;
    FILE *commands, *replies;
    json_t *session;
    int last_id, loads;
    Text complaints; /* whatever the pages logged, threw, or asked of the network */
} Browser;

static void note_event(Browser *browser, json_t *message, const char *text)
{
    static const char *const faults[] = {"Runtime.consoleAPICalled", "Runtime.exceptionThrown",
                                         "Log.entryAdded", "Page.javascriptDialogOpening"};
    const char *method = json_string_value(json_object_get(message, "method")), *type = "Document";
    if (!method)
        return;
    browser->loads += strcmp(method, "Page.loadEventFired") == 0;
    if (strcmp(method, "Network.requestWillBeSent") == 0 && !strstr(text, "\"url\":\"data:,\""))
        json_unpack(message, "{s:{s:s}}", "params", "type", &type);
    bool is_fault = strcmp(type, "Document") != 0;
    for (int i = 0; i < COUNT(faults); i++)
        is_fault |= strcmp(method, faults[i]) == 0;
    if (is_fault)
        text_format(&browser->complaints, "%.1000s\n", text);
}

static json_t *receive(Browser *browser)
{
    char *text = NULL;
    size_t room = 0;
    if (getdelim(&text, &room, 0, browser->replies) <= 0)
        ck_abort_msg("Chromium ended: %.2000s", read_file("chromium.log"));
    json_t *message = json_loads(text, 0, NULL);
    note_event(browser, message, text);
    free(text);
    return message;
}

/* Takes over `parameters`, and returns the result. */
static json_t *call(Browser *browser, const char *method, json_t *parameters)
{
    json_t *message = json_pack("{s:i,s:s,s:o*,s:O*}", "id", ++browser->last_id, "method", method, "params",
                                parameters, "sessionId", browser->session);
    json_dumpf(message, browser->commands, JSON_COMPACT);
    fputc(0, browser->commands);
    fflush(browser->commands);
    do {
        json_decref(message);
        message = receive(browser);
    } while (json_integer_value(json_object_get(message, "id")) != browser->last_id);
    json_t *result = json_incref(json_object_get(message, "result"));
    ck_assert_msg(result, "%s failed", method);
    json_decref(message);
    return result;
}

/* Chromium reads descriptor 3 and writes 4. Its sandbox cannot start as root, nor in most containers. */
static const char BROWSER_COMMAND[] =
    "HOME=$PWD exec chromium --headless --no-sandbox --disable-gpu --disable-dev-shm-usage --no-first-run "
    "--disable-background-networking --disable-component-update --disable-sync --no-proxy-server "
    "--host-resolver-rules='MAP * ~NOTFOUND' --user-data-dir=profile --remote-debugging-pipe about:blank "
    "3<&0 4>&1 < /dev/null > chromium.log 2>&1";

static Browser browser_start(void)
{
    int commands[2], replies[2];
    ck_assert_int_eq(pipe2(commands, O_CLOEXEC) | pipe2(replies, O_CLOEXEC), 0);
    Browser browser = {.process = fork()};
    if (browser.process == 0) {
        dup2(commands[0], STDIN_FILENO);
        dup2(replies[1], STDOUT_FILENO);
        execl("/bin/sh", "sh", "-c", BROWSER_COMMAND, NULL);
        _exit(127);
    }
    close(commands[0]);
    close(replies[1]);
    browser.commands = fdopen(commands[1], "w");
    browser.replies = fdopen(replies[0], "r");

    json_t *target = call(&browser, "Target.createTarget", json_pack("{s:s}", "url", "about:blank"));
    json_object_set_new(target, "flatten", json_true());
    json_t *attached = call(&browser, "Target.attachToTarget", target);
    browser.session = json_incref(json_object_get(attached, "sessionId"));
    json_decref(attached);
    const char *domains[] = {"Runtime.enable", "Log.enable", "Network.enable", "Page.enable"};
    for (int i = 0; i < COUNT(domains); i++)
        json_decref(call(&browser, domains[i], NULL));
    return browser;
}

/* Opens a file of the current folder, in a window that wide. */
static void browser_open(Browser *browser, const char *name, int width)
{
    json_decref(call(
        browser, "Emulation.setDeviceMetricsOverride",
        json_pack("{s:i,s:i,s:i,s:b}", "width", width, "height", 800, "deviceScaleFactor", 1, "mobile", 0)));
    char *folder = getcwd(NULL, 0);
    browser->loads = 0;
    json_decref(call(browser, "Page.navigate", json_pack("{s:s+++}", "url", "file://", folder, "/", name)));
    free(folder);
    while (browser->loads == 0)
        json_decref(receive(browser));
}

/* Runs the script in the page. It must give `wanted`, and nothing so far may have complained. */
static void browser_expect(Browser *browser, const char *script, const char *wanted)
{
    json_t *result = call(browser, "Runtime.evaluate", json_pack("{s:s}", "expression", script));
    const char *found = json_string_value(json_object_get(json_object_get(result, "result"), "value"));
    ck_assert_msg(browser->complaints.length == 0, "%.3000s", browser->complaints.bytes);
    ck_assert_msg(found && strcmp(found, wanted) == 0, "%s\ngave: %.1500s\nnot:  %s", script,
                  found ? found : json_dumps(result, 0), wanted);
    json_decref(result);
}

/* Chromium ends when its commands do. */
static void browser_stop(Browser *browser)
{
    fclose(browser->commands);
    while (fgetc(browser->replies) != EOF)
        continue;
    fclose(browser->replies);
    waitpid(browser->process, NULL, 0);
    json_decref(browser->session);
    text_discard(&browser->complaints);
}

#endif
