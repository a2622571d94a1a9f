/* Fixed-point helpers. Each states its range and its rounding. Private.
 *
 * `int` may have 16 bits, so operands are widened by hand before anything that could pass 2^15.
 */
#ifndef EHAR_FIXED_H
#define EHAR_FIXED_H

#include "ehar_port.h"

#if defined(EHAR_DSP)
#include "ehar_arm_dsp.h"
#elif defined(EHAR_THUMB1)
#include "ehar_arm_thumb1.h"
#include "ehar_plain.h"
#else
#include "ehar_plain.h"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define EHAR_WIDE 2 /* the words of a number for ehar_load_wide() */

/* x / divisor, rounded down, where that is below 2^16. */
#ifdef EHAR_THUMB1
uint16_t ehar_quotient(uint32_t x, uint32_t divisor);
#else
EHAR_INLINE uint16_t ehar_quotient(uint32_t x, uint32_t divisor)
{
    EHAR_ASSERT(x >> 16 < divisor);
    return (uint16_t)(x / divisor);
}
#endif

/* For ehar_mean(). `count` is 1 to 128. */
static inline int32_t ehar_reciprocal(uint8_t count)
{
    EHAR_ASSERT(count >= 1 && count <= 128);
    return ehar_quotient(32768u, count);
}

/* The mean of `count` int16_t values, less than one step off. Cortex-M0 cannot divide, so this
 * multiplies, and then corrects by the remainder. */
EHAR_INLINE int16_t ehar_mean(int32_t sum, uint8_t count, int32_t reciprocal)
{
    const int32_t rough = (sum * reciprocal) >> 15;
    return (int16_t)(rough + (ehar_multiply_add(sum - rough * count, reciprocal, 16384) >> 15));
}

/* The square root of 0 to 3 * 2^30, rounded to nearest. */
uint16_t ehar_sqrt(uint32_t x);

/* log2 of 1 to 2^31 in Q10, less than one step off. */
int32_t ehar_log2(uint32_t x);

/* 2^-x from Q8 to Q14, less than 6 steps off. Any x. */
int32_t ehar_exp2_negative(uint32_t x);

/* Compilers turn loops that clear or copy into calls to libc, unless the stores are volatile. */
EHAR_INLINE void ehar_clear(volatile int16_t *words, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        words[i] = 0;
    }
}

/* One sensor's three axes, each to its own run of `length` slots. */
EHAR_INLINE void ehar_store_axes(int16_t *slot, size_t length, const int16_t *axes)
{
    slot[0] = axes[0];
    slot[length] = axes[1];
    slot[2 * length] = axes[2];
}

/* Likewise for a sample of 3 or 6 channels. */
EHAR_INLINE void ehar_store_channels(int16_t *slot, size_t length, const int16_t *sample,
                                     uint8_t channels)
{
    ehar_store_axes(slot, length, sample);
    if (channels > 3) {
        ehar_store_axes(slot + 3 * length, length, sample + 3);
    }
}

/* Likewise for `count` samples that are `stride` words apart, which go to consecutive slots. */
void ehar_store_block(int16_t *slot, size_t length, const int16_t *samples, size_t stride,
                      size_t channels, size_t count);

/* Copy `count` words, lowest first, so `to` may overlap the start of `from`. */
void ehar_slide(int16_t *to, const int16_t *from, size_t count);

/* The exact sums of x[i], and of |a[i] - b[i]|, over 1 to 128 terms. */
int32_t ehar_sum(const int16_t *x, size_t count);
uint32_t ehar_sum_distances(const int16_t *a, const int16_t *b, size_t count);

/* Likewise of |a[i] + b[i]|. It finds the `distances` on the way. */
uint32_t ehar_sum_joint_sizes(const int16_t *a, const int16_t *b, size_t count,
                              uint32_t *distances);

/* The sum of |x[i] * count - sum|: the distances from the mean, `count` times over. That keeps them
 * exact, which matters when the sensor is almost still. It finds the extremes on the way. */
uint32_t ehar_sum_deviations(const int16_t *x, uint8_t count, int32_t sum, int32_t *low,
                             int32_t *high);

/* A count of samples, 1 to 128, and its ehar_reciprocal(). */
typedef struct {
    uint16_t reciprocal;
    uint8_t length;
} ehar_span;

/* The words of a signal's extent: its mean, and how far it swings about that. All but the mean are
 * unsigned. The total of the swings' sizes is wide. Rise and fall are the farthest swings, or 0. */
enum { EHAR_MEAN_AT, EHAR_TOTAL_AT, EHAR_RISE_AT = 3, EHAR_FALL_AT, EHAR_EXTENT_WORDS };

/* Write x less its mean, saturating, and find its extent. `swing` may be x. With a reciprocal of 0,
 * the mean is taken to be 0. */
void ehar_centre(const int16_t *x, const ehar_span *span, int16_t *swing, int16_t *extent);

#ifdef __cplusplus
}
#endif
#endif
