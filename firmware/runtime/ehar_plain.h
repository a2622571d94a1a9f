/* The operations that the runtime is built from, in portable C. Private.
 *
 * These say what each one means. ehar_arm_dsp.h has a twin of each, with the same bits, and
 * ehar_arm_thumb1.h has twins of the first two.
 */
#ifndef EHAR_PLAIN_H
#define EHAR_PLAIN_H

#include "ehar_port.h"

#ifdef __cplusplus
extern "C" {
#endif

#ifndef EHAR_THUMB1

/* Asks the compiler to keep a short `if` a branch. */
#define EHAR_KEEP_BRANCH() (void)0

/* x clamped to int16_t. */
EHAR_INLINE int32_t ehar_clamp16(int32_t x)
{
    return x > INT16_MAX ? INT16_MAX : x < INT16_MIN ? INT16_MIN : x;
}

#endif

/* For a pointer in a tight loop. */
#define EHAR_ADVANCE(pointer, count) ((pointer) += (count))

/* x >> `shift`, clamped to `bits` bits. Both are constants, so that it can be one instruction. */
#define EHAR_NARROW(x, shift, bits) (ehar_clamp16((x) >> ((shift) + (bits)-16)) >> (16 - (bits)))

/* x clamped to 0 to INT16_MAX. */
EHAR_INLINE int16_t ehar_rectify(int32_t x)
{
    return (int16_t)ehar_clamp16(x & ~(x >> 31));
}

EHAR_INLINE int32_t ehar_multiply_add(int32_t a, int32_t b, int32_t c)
{
    return a * b + c;
}

EHAR_INLINE uint32_t ehar_abs(int32_t x)
{
    return x < 0 ? 0u - (uint32_t)x : (uint32_t)x;
}

EHAR_INLINE uint32_t ehar_add_size(uint32_t total, int32_t x)
{
    return total + ehar_abs(x);
}

/* y * (2 - |y|), from Q14 to Q14, for y clamped to 1. */
EHAR_INLINE int32_t ehar_squash(int32_t y)
{
    if (ehar_abs(y) > 16384) {
        EHAR_KEEP_BRANCH();
        return y < 0 ? -16384 : 16384;
    }
    return ehar_multiply_add(y, INT32_C(32768) - (int32_t)ehar_abs(y), 8192) >> 14;
}

EHAR_INLINE int16_t ehar_mean(int32_t sum, uint8_t count, int32_t reciprocal); /* in ehar_fixed.h */

/* ehar_mean() of two values or more, from twice their sum. */
EHAR_INLINE int16_t ehar_mean_of_doubled(int32_t doubled, uint8_t count, int32_t reciprocal)
{
    return ehar_mean(doubled >> 1, count, reciprocal);
}

/* ---- Counting bits ---- */

/* Shift `x` left by `bits` if its top bits are clear, and take them from `top`. */
EHAR_INLINE void ehar_skip_zeros(uint32_t *x, uint32_t *top, uint32_t bits)
{
    if (*x >> (32 - bits) == 0) {
        EHAR_KEEP_BRANCH();
        *x <<= bits;
        *top -= bits;
    }
}

/* Shift `x`, which is not 0, left until its top bit is set. Returns where that bit was. */
EHAR_INLINE uint32_t ehar_normalise(uint32_t *x)
{
    uint32_t top = 31;

    ehar_skip_zeros(x, &top, 16);
    ehar_skip_zeros(x, &top, 8);
    ehar_skip_zeros(x, &top, 4);
    ehar_skip_zeros(x, &top, 2);
    ehar_skip_zeros(x, &top, 1);
    return top;
}

/* The least right shift that brings x below 2^15. */
EHAR_INLINE unsigned ehar_bits_beyond_15(uint32_t x)
{
    unsigned bits = 0;

    while (x >> bits >= UINT32_C(1) << 18) {
        bits += 4;
    }
    while (x >> bits >= UINT32_C(1) << 15) {
        bits++;
    }
    return bits;
}

/* ---- Two words that lie side by side ---- */

/* A number of 32 bits. The low half is first on every processor, as the self-test compares the
 * workspace. */
EHAR_INLINE int32_t ehar_load_wide(const int16_t *at)
{
    return at[1] * INT32_C(65536) + (uint16_t)at[0];
}

EHAR_INLINE void ehar_store_wide(int16_t *at, int32_t x)
{
    ((uint16_t *)at)[0] = (uint16_t)x;
    at[1] = (int16_t)(x >> 16);
}

EHAR_INLINE void ehar_add_products(const int16_t *a, const int16_t *b, int32_t *first,
                                   int32_t *second)
{
    *first += (int32_t)a[0] * b[0];
    *second += (int32_t)a[1] * b[1];
}

/* Each part of the product is shifted right before it is added. */
EHAR_INLINE void ehar_add_complex_product(const int16_t *a, const int16_t *b, unsigned shift,
                                          int32_t *real, int32_t *imaginary)
{
    const int32_t x = b[0], y = b[1];

    *real += (a[0] * x - a[1] * y) >> shift;
    *imaginary += (a[0] * y + a[1] * x) >> shift;
}

/* ---- Lanes: as many words as the processor works on at once ---- */

typedef int32_t ehar_lanes;
#define EHAR_LANES 1
#define EHAR_ONES  1

/* From the values of the first lane and the last, which here are the same lane. */
EHAR_INLINE ehar_lanes ehar_pack(int32_t first, int32_t last)
{
    (void)last;
    return first;
}

EHAR_INLINE ehar_lanes ehar_load_lanes(const int16_t *at)
{
    return *at;
}

/* Load, and move past them. */
EHAR_INLINE ehar_lanes ehar_take_lanes(const int16_t **at)
{
    return *(*at)++;
}

EHAR_INLINE void ehar_store_lanes(int16_t *at, ehar_lanes value)
{
    *at = (int16_t)value;
}

/* `sum` plus the product in each lane. */
EHAR_INLINE int32_t ehar_accumulate(ehar_lanes a, ehar_lanes b, int32_t sum)
{
    return sum + a * b;
}

EHAR_INLINE ehar_lanes ehar_smaller(ehar_lanes a, ehar_lanes b)
{
    return a < b ? a : b;
}

EHAR_INLINE ehar_lanes ehar_larger(ehar_lanes a, ehar_lanes b)
{
    return a > b ? a : b;
}

EHAR_INLINE ehar_lanes ehar_half_difference(ehar_lanes a, ehar_lanes b)
{
    return (a - b) >> 1;
}

#ifdef __cplusplus
}
#endif
#endif
