/* Sizes of signals on a logarithmic scale. Private. The float twin is edgehar/features/levels.py.
 */
#ifndef EHAR_LEVELS_H
#define EHAR_LEVELS_H

#include "ehar_fixed.h"

#ifdef __cplusplus
extern "C" {
#endif

#define EHAR_NOISE_FLOOR 8u /* counts */

/* The noise floor of a sum of `count` amounts, for the levels of several such sums. */
typedef struct {
    uint32_t total;
    int16_t log2;
} ehar_floor;

EHAR_INLINE void ehar_find_floor(size_t count, ehar_floor *floor)
{
    floor->total = EHAR_NOISE_FLOOR * (uint32_t)count;
    floor->log2 = (int16_t)ehar_log2(floor->total);
}

/* log2(1 + mean / EHAR_NOISE_FLOOR) in Q10, for the mean of the amounts in `total`. */
EHAR_INLINE int16_t ehar_level_above(uint32_t total, const ehar_floor *floor)
{
    return (int16_t)(ehar_log2(total + floor->total) - floor->log2);
}

/* The same for one amount. */
EHAR_INLINE int32_t ehar_level_of(uint32_t amount)
{
    return ehar_log2(amount + EHAR_NOISE_FLOOR) - 3 * 1024;
}

typedef struct {
    const int16_t *samples;
    int32_t mean;
} ehar_signal;

/* How much larger the sum of two signals is than their difference, in Q10 octaves. */
int16_t ehar_coupling(const ehar_signal *a, const ehar_signal *b, size_t length);

/* The coupling of `a`, less its `mean`, with the change in `b` over the `lag` samples around it. */
EHAR_INLINE int16_t ehar_lead(const int16_t *a, int32_t mean, const int16_t *b, size_t length,
                              size_t lag)
{
    const int16_t *x = a + lag / 2;
    const int16_t *later = b + lag;
    const int16_t *const end = b + length;
    uint32_t along = EHAR_NOISE_FLOOR * (uint32_t)(length - lag);
    uint32_t against = along;

    do {
        const int32_t first = *x - mean;
        const int32_t slope = (int32_t)*later - *b;
        along = ehar_add_size(along, first + slope);
        against = ehar_add_size(against, first - slope);
        x++;
        b++;
        EHAR_ADVANCE(later, 1);
    } while (later != end);
    return (int16_t)(ehar_log2(along) - ehar_log2(against));
}

#ifdef __cplusplus
}
#endif
#endif
