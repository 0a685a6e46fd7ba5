#include "tools/cli/cluster.h"

#include <dlfcn.h>
#include <time.h>
#include <unistd.h>

/* The binary interface of Open MPI 3 to 5, whose handles are pointers. */
#define LIBRARY "libmpi.so.40"
enum { THREAD_FUNNELED = 1, LARGEST_MESSAGE = 1 << 30, LONGEST_NAP_NANOSECONDS = 2000000 };

static struct {
    int (*init_thread)(int *count, char ***words, int wanted, int *given);
    int (*comm_rank)(void *communicator, int *rank);
    int (*comm_size)(void *communicator, int *size);
    int (*ibcast)(void *bytes, int count, void *type, int from, void *communicator, void **request);
    int (*test)(void **request, int *is_done, void *status);
    int (*finalize)(void);
    int (*abort)(void *communicator, int status);
    void *world, *byte;
} mpi;

static int rank, size; /* the second is 0 outside a cluster */
static FILE *held_messages;
static int real_stderr;

static bool load(void)
{
    void *library = dlopen(LIBRARY, RTLD_NOW | RTLD_GLOBAL);
    const struct {
        const char *name;
        void **place;
    } symbols[] = {{"MPI_Init_thread", (void **)&mpi.init_thread},
                   {"MPI_Comm_rank", (void **)&mpi.comm_rank},
                   {"MPI_Comm_size", (void **)&mpi.comm_size},
                   {"MPI_Ibcast", (void **)&mpi.ibcast},
                   {"MPI_Test", (void **)&mpi.test},
                   {"MPI_Finalize", (void **)&mpi.finalize},
                   {"MPI_Abort", (void **)&mpi.abort},
                   {"ompi_mpi_comm_world", &mpi.world},
                   {"ompi_mpi_byte", &mpi.byte}};
    for (size_t i = 0; library && i < sizeof symbols / sizeof *symbols; i++) {
        if (!(*symbols[i].place = dlsym(library, symbols[i].name)))
            return false;
    }
    return library != NULL;
}

Status cluster_join(void)
{
    if (!load())
        return report_fault("`--mpi` needs Open MPI: %s\nhelp: on Debian, install `openmpi-bin`", dlerror());
    int given = 0;
    if (mpi.init_thread(NULL, NULL, THREAD_FUNNELED, &given) || mpi.comm_rank(mpi.world, &rank) ||
        mpi.comm_size(mpi.world, &size))
        return report_fault("MPI could not start");
    if (rank > 0 && (real_stderr = dup(STDERR_FILENO)) >= 0 && (held_messages = tmpfile()))
        dup2(fileno(held_messages), STDERR_FILENO);
    return STATUS_OK;
}

bool cluster_is_first(void)
{
    return rank == 0;
}

static void speak_up(void)
{
    if (!held_messages)
        return;
    dup2(real_stderr, STDERR_FILENO);
    fprintf(stderr, "in rank %d:\n", rank);
    fseek(held_messages, 0, SEEK_SET);
    for (int byte; (byte = getc(held_messages)) != EOF;)
        fputc(byte, stderr);
    fclose(held_messages);
    held_messages = NULL;
}

/* A plain broadcast would spin, and take a processor from the chains that are still going. */
static bool await(void *request)
{
    for (long nap = 1000;; nap = nap < LONGEST_NAP_NANOSECONDS ? nap + nap / 4 : nap) {
        int is_done = 0;
        if (mpi.test(&request, &is_done, NULL))
            return false;
        if (is_done)
            return true;
        nanosleep(&(struct timespec){.tv_nsec = nap}, NULL);
    }
}

static bool share(void *context, size_t from, void *bytes, size_t count)
{
    (void)context;
    for (size_t done = 0; done < count; done += LARGEST_MESSAGE) {
        void *request = NULL;
        int part = count - done < LARGEST_MESSAGE ? (int)(count - done) : LARGEST_MESSAGE;
        if (mpi.ibcast((char *)bytes + done, part, mpi.byte, (int)from, mpi.world, &request) ||
            !await(request))
            return false;
    }
    return true;
}

Status cluster_share_run(pmjit_run *run, uint64_t *seed)
{
    pmjit_error *error = NULL;
    if (size == 0)
        return STATUS_OK;
    if (!share(NULL, 0, seed, sizeof *seed))
        return report_fault("lost touch with the first process");
    return pmjit_run_set_processes(run, (size_t)rank, (size_t)size, share, NULL, &error)
               ? STATUS_OK
               : report_error(error);
}

Status cluster_agree(Status status)
{
    for (int from = 0; from < size; from++) {
        Status theirs = status;
        if (!share(NULL, (size_t)from, &theirs, sizeof theirs))
            return report_fault("lost touch with rank %d", from);
        if (theirs != STATUS_OK && from == rank)
            speak_up();
        if (theirs != STATUS_OK)
            return theirs;
    }
    return status;
}

void cluster_leave(Status status, bool may_be_awaited)
{
    if (size > 1 && status != STATUS_OK && may_be_awaited) {
        speak_up();
        mpi.abort(mpi.world, (int)status);
    }
    fflush(stdout);
    if (size > 0)
        mpi.finalize();
}
