// Thin wrappers over MPI, so that Go sees no handle type and no macro.
//
// No pointer that these functions are given reaches MPI. Messages lie in numbered slots, each with a
// buffer of C's and one non-blocking request; stage.go says why.

// The data channel carries collectives, and messages between ranks that are no neighbours. The graph
// channel joins neighbours. The control channel carries agreement on errors and the watchdog's notes,
// whatever the others are doing.
enum { DPRG_DATA, DPRG_GRAPH, DPRG_CONTROL };
enum { DPRG_TAG_EXCHANGE, DPRG_TAG_LENGTH, DPRG_TAG_BYTES };
enum { DPRG_SEND, DPRG_RECEIVE, DPRG_SUM, DPRG_MAX, DPRG_BROADCAST, DPRG_GATHER };

// Which threads MPI lets call it: the only one of the process, the one that started it, or any in turn.
enum { DPRG_ONLY_THREAD, DPRG_MAIN_THREAD, DPRG_ANY_THREAD };

typedef struct { int rank, size, threads; } dprg_world;
typedef struct { int kind, channel, peer, tag; } dprg_operation;
typedef struct { int count, *slots; } dprg_finished;
typedef struct { int found, from, kind; } dprg_mail;

const char *dprg_version(void);
int dprg_has_pmi1(void);
dprg_world dprg_init(void);
void dprg_open_control(void);
void dprg_open_graph(const int *neighbours, int count);
void dprg_finalize(void);
void dprg_abort(int status);
void dprg_seize(void);

// dprg_buffer makes room in an idle slot, and dprg_start begins an operation on that room.
void *dprg_buffer(int slot, int bytes);
void dprg_start(int slot, dprg_operation operation, int bytes);
// dprg_shares sets the bytes that each rank gives to the next gather. Rank 0 gives none.
void dprg_shares(const int *counts, int ranks);
// dprg_test returns those of the first slots whose operations have ended since the last call.
dprg_finished dprg_test(int slots);

void dprg_note(int to, int kind);
dprg_mail dprg_next_note(void);
