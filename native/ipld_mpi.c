/* A stable face for MPI, whose handles and constants differ between implementations.
 * Functions return MPI's error code, which is 0 on success. Ipld has a communicator of its own, so a host may use MPI too. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <mpi.h>
#include <sched.h>
#include <time.h>

#define EXPORT __attribute__((visibility("default")))

/* Errors of the shim's own. MPI's are positive. */
enum { FINALIZED = -1, WRONG_THREAD = -2 };

static MPI_Comm ranks;
static int was_started_here, is_stopping;

/* MPI ends the process on a call after MPI_Finalize. Below MPI_THREAD_SERIALIZED, only the thread that started it may call. */
static int check_caller(void)
{
    int is_finalized, level, is_main;
    MPI_Finalized(&is_finalized);
    if (is_finalized) return FINALIZED;
    MPI_Query_thread(&level);
    MPI_Is_thread_main(&is_main);
    return level >= MPI_THREAD_SERIALIZED || is_main ? 0 : WRONG_THREAD;
}

#ifdef MPICH
/* MPI_Finalize in MPICH 4.0 closes each UCX endpoint, and then waits in the launcher's barrier, where it answers no message. Over TCP a
 * close waits for the peer's answer, so a slower rank waits for ever (pmodels/mpich, pull request 6596). After the barriers of
 * ipld_mpi_stop nothing is left to deliver, so this leaves the endpoints to go with their worker. The shim is opened with deep binding, so
 * the MPICH that it loads finds this function before UCX's. */
EXPORT void *ucp_disconnect_nb(void *endpoint)
{
    void *(*disconnect)(void *) = dlsym(RTLD_NEXT, "ucp_disconnect_nb");
    return is_stopping || !disconnect ? NULL : disconnect(endpoint);
}
#endif

/* MPI's own wait spins, which starves the awaited rank when there are more ranks than cores. This one yields, and then naps. */
static int await(int error, MPI_Request *request)
{
    const struct timespec nap = { 0, 50000 };
    int done = 0;
    for (double since = MPI_Wtime(); !error && !(error = MPI_Test(request, &done, MPI_STATUS_IGNORE)) && !done;) {
        if (MPI_Wtime() - since < 0.005) sched_yield();
        else nanosleep(&nap, NULL);
    }
    return error;
}

EXPORT int ipld_mpi_start(int *rank, int *count, int *count_on_machine)
{
    int error, is_started, level;
    MPI_Comm machine;
    if ((error = MPI_Initialized(&is_started))) return error;
    was_started_here = !is_started;
    if (was_started_here && (error = MPI_Init_thread(NULL, NULL, MPI_THREAD_SERIALIZED, &level))) return error;
    if ((error = check_caller())) return error;
    if ((error = MPI_Comm_dup(MPI_COMM_WORLD, &ranks))) return error;
    MPI_Comm_set_errhandler(ranks, MPI_ERRORS_RETURN);
    MPI_Comm_rank(ranks, rank);
    MPI_Comm_size(ranks, count);
    if ((error = MPI_Comm_split_type(ranks, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine))) return error;
    MPI_Comm_size(machine, count_on_machine);
    return MPI_Comm_free(&machine);
}

EXPORT int ipld_mpi_check(void) { return check_caller(); }

static int barrier(void)
{
    MPI_Request request;
    return await(MPI_Ibarrier(ranks, &request), &request);
}

EXPORT int ipld_mpi_stop(void)
{
    /* The first barrier drains all earlier messages, so that those of the second go straight onto the wire. */
    int error = was_started_here ? barrier() : 0;
    if (was_started_here && !error) error = barrier();
    if (!error) error = MPI_Comm_free(&ranks);
    is_stopping = was_started_here;
    return error || !was_started_here ? error : MPI_Finalize();
}

EXPORT int ipld_mpi_add(double *values, int count)
{
    MPI_Request request;
    return await(MPI_Iallreduce(MPI_IN_PLACE, values, count, MPI_DOUBLE, MPI_SUM, ranks, &request), &request);
}

EXPORT int ipld_mpi_exchange(const char *own, int length, char *all, const int *lengths, const int *starts)
{
    MPI_Request request;
    return await(MPI_Iallgatherv(own, length, MPI_BYTE, all, lengths, starts, MPI_BYTE, ranks, &request), &request);
}

EXPORT int ipld_mpi_send_to_first(const double *own, int length, double *all, const int *lengths, const int *starts)
{
    MPI_Request request;
    return await(MPI_Igatherv(own, length, MPI_DOUBLE, all, lengths, starts, MPI_DOUBLE, 0, ranks, &request), &request);
}

EXPORT const char *ipld_mpi_describe(int error)
{
    static char text[MPI_MAX_ERROR_STRING];
    int length;
    if (error == FINALIZED) return "MPI has been finalised, and cannot be used again.";
    if (error == WRONG_THREAD)
        return "MPI was started below MPI_THREAD_SERIALIZED, so only the thread that started it may use the ranks.";
    return MPI_Error_string(error, text, &length) ? "an unknown error" : text;
}
