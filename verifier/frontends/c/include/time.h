#ifndef __VERIFIER_TIME_H
#define __VERIFIER_TIME_H
#include <stddef.h>
typedef long time_t, clock_t;
struct tm {
    int tm_sec, tm_min, tm_hour, tm_mday, tm_mon, tm_year, tm_wday, tm_yday, tm_isdst;
    long tm_gmtoff;
    char *tm_zone;
};
time_t time(time_t *);
#endif
