// Thin wrappers over MPI, so that Go sees no handle type and no macro.
// Every operation is non-blocking: it adds a request that dprg_test completes.

// The data channel carries the solver's traffic. The control channel carries
// agreement on errors and the watchdog's notes, whatever the other is doing.
enum { DPRG_DATA, DPRG_CONTROL };
enum { DPRG_TAG_EXCHANGE, DPRG_TAG_LENGTH, DPRG_TAG_BYTES };

int dprg_version(char *text, int room);
int dprg_has_setting(const char *name);
void dprg_init(int *rank, int *size);
void dprg_open_channels(void);
void dprg_finalize(void);
void dprg_abort(int status);
void dprg_seize(void);

void dprg_receive(void *data, int bytes, int from, int tag);
void dprg_send(const void *data, int bytes, int to, int tag);
void dprg_reduce(int channel, double *values, int count, int maximum);
void dprg_broadcast(int channel, void *data, int bytes, int root);
void dprg_gather(const void *data, int bytes, void *all, const int *counts, const int *offsets);
int dprg_test(void);

void dprg_note(int to, int kind);
int dprg_next_note(int *from, int *kind);
