/* What depends on the compiler, the processor and the build's options. Private. */
#ifndef EHAR_PORT_H
#define EHAR_PORT_H

#include <stddef.h>
#include <stdint.h>

/* C leaves this to the compiler, and all our rounding relies on it. */
typedef char ehar_needs_arithmetic_right_shift[((int32_t)-3 >> 1) == -2 ? 1 : -1];

/* Builds for size would otherwise call even the smallest helper. */
#ifdef __GNUC__
#define EHAR_INLINE   static inline __attribute__((always_inline))
#define EHAR_NOINLINE __attribute__((noinline))
#else
#define EHAR_INLINE static inline
#define EHAR_NOINLINE
#endif

#ifdef __GNUC__
#define EHAR_WORD_ALIGNED __attribute__((aligned(4)))
#else
#define EHAR_WORD_ALIGNED /* only the tuned paths gain by it */
#endif

/* Assertions catch misuse of the API, a spoilt state and broken tables. They are off unless the
 * build defines EHAR_ENABLE_ASSERTS, for libc's assert(), or its own EHAR_ASSERT(test). */
#ifndef EHAR_ASSERT
#ifdef EHAR_ENABLE_ASSERTS
#include <assert.h>
#define EHAR_ASSERT assert
#else
#define EHAR_ASSERT(test) (void)0
#endif
#endif

/* Cortex-M4, M7 and M33 get tuned paths, and M0 and M0+ a few. Define EHAR_PLAIN_C to keep to their
 * plain twins; the bits are the same. */
#if defined(__GNUC__) && defined(__ARMEL__) && !defined(EHAR_PLAIN_C)
#if defined(__ARM_FEATURE_SIMD32) && defined(__ARM_FEATURE_UNALIGNED) &&                           \
    defined(__ARM_FEATURE_IDIV) && defined(__thumb2__)
#define EHAR_DSP 1
#elif defined(__ARM_ARCH_6M__)
#define EHAR_THUMB1 1
#endif
#endif

#endif
