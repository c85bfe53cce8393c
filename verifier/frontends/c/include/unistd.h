#ifndef __VERIFIER_UNISTD_H
#define __VERIFIER_UNISTD_H
#include <stddef.h>
typedef long ssize_t, off_t;
typedef int pid_t;
typedef unsigned mode_t, uid_t, gid_t;
#endif
