#ifndef __VERIFIER_ERRNO_H
#define __VERIFIER_ERRNO_H
#define EPERM 1
#define ENOENT 2
#define ENOMEM 12
#define EACCES 13
#define EINVAL 22
#define EDOM 33
#define ERANGE 34
#endif
