#ifndef __VERIFIER_MATH_H
#define __VERIFIER_MATH_H
double acos(double), acosh(double), asin(double), asinh(double), atan(double), atanh(double),
    ceil(double), cos(double), cosh(double), erf(double), erfc(double), exp(double),
    exp2(double), expm1(double), fabs(double), floor(double), log(double), log10(double),
    log1p(double), log2(double), nearbyint(double), rint(double), round(double), sin(double),
    sinh(double), sqrt(double), tan(double), tanh(double), trunc(double);
double atan2(double, double), copysign(double, double), fdim(double, double), fmax(double, double),
    fmin(double, double), fmod(double, double), pow(double, double);
float acosf(float), acoshf(float), asinf(float), asinhf(float), atanf(float), atanhf(float),
    ceilf(float), cosf(float), coshf(float), erff(float), erfcf(float), expf(float),
    exp2f(float), expm1f(float), fabsf(float), floorf(float), logf(float), log10f(float),
    log1pf(float), log2f(float), nearbyintf(float), rintf(float), roundf(float), sinf(float),
    sinhf(float), sqrtf(float), tanf(float), tanhf(float), truncf(float);
float atan2f(float, float), copysignf(float, float), fdimf(float, float), fmaxf(float, float),
    fminf(float, float), fmodf(float, float), powf(float, float);
typedef float float_t;
typedef double double_t;
double cbrt(double);
long lround(double), llround(double), lrint(double), llrint(double);
int __isnan(double), __isinf(double), __isfinite(double);
#define lroundf(x) lround((float)(x))
#define llroundf(x) lround((float)(x))
#define isnan(x) __isnan(x)
#define isinf(x) __isinf(x)
#define isfinite(x) __isfinite(x)
#define INFINITY (1.0f / 0.0f)
#define NAN (0.0f / 0.0f)
#define HUGE_VAL (1.0 / 0.0)
#define HUGE_VALF INFINITY
#define M_E 2.718281828459045235
#define M_LN2 0.693147180559945309
#define M_LN10 2.302585092994045684
#define M_LOG2E 1.442695040888963407
#define M_LOG10E 0.434294481903251828
#define M_PI 3.141592653589793238
#define M_PI_2 1.570796326794896619
#define M_PI_4 0.785398163397448310
#define M_1_PI 0.318309886183790672
#define M_2_PI 0.636619772367581343
#define M_2_SQRTPI 1.128379167095512574
#define M_SQRT2 1.414213562373095049
#define M_SQRT1_2 0.707106781186547524
#endif
