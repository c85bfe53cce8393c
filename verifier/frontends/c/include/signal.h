#ifndef __VERIFIER_SIGNAL_H
#define __VERIFIER_SIGNAL_H
typedef int sig_atomic_t;
typedef struct __signals sigset_t;
#endif
