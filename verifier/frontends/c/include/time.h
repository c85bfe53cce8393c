#ifndef __VERIFIER_TIME_H
#define __VERIFIER_TIME_H
#include <stddef.h>
typedef long time_t, clock_t;
time_t time(time_t *);
#endif
