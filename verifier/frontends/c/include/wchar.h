#ifndef __VERIFIER_WCHAR_H
#define __VERIFIER_WCHAR_H
#include <stddef.h>
typedef unsigned wint_t;
typedef struct __state mbstate_t;
#endif
