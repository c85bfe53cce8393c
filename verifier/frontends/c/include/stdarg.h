#ifndef __VERIFIER_STDARG_H
#define __VERIFIER_STDARG_H
typedef struct __va_list va_list;
#endif
