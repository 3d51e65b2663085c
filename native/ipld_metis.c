/* METIS draws from the C library's one random generator, and sets handlers for SIGABRT and SIGTERM while it runs. That would disturb a
 * host, and an order would depend on what other threads draw. The shim is opened with deep binding, so the libraries that it loads find
 * these functions before the C library's, and the host does not see them. */
#include <signal.h>
#include <stdint.h>

#define EXPORT __attribute__((visibility("default")))

void gk_randinit(uint64_t seed);

typedef void (*handler)(int);

static _Thread_local uint64_t state;
static _Thread_local int was_seeded;
static _Thread_local handler handlers[NSIG];

EXPORT void srand(unsigned seed)
{
    state = seed;
    was_seeded = 1;
}

/* The high 31 bits of a linear congruence, with Knuth's constants. */
EXPORT int rand(void)
{
    state = state * 6364136223846793005u + 1442695040888963407u;
    return (int)(state >> 33);
}

/* METIS reports a lack of memory by raising a signal whose handler jumps back. Here that is a plain call on the same thread. */
static handler swap_handler(int number, handler next)
{
    handler previous = handlers[number];
    handlers[number] = next;
    return previous;
}

EXPORT handler signal(int number, handler next) { return swap_handler(number, next); }

EXPORT handler __sysv_signal(int number, handler next) { return swap_handler(number, next); }

EXPORT int raise(int number)
{
    if (handlers[number] == SIG_DFL) return -1;
    handlers[number](number);
    return 0;
}

/* Whether METIS is bound to the functions above. It is not where there is no deep binding, and must then not be called. */
int begin_metis(void)
{
    volatile int *seeded = &was_seeded;
    *seeded = 0;
    gk_randinit(1);
    return *seeded;
}
