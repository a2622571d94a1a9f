/* The twins of the loops in ehar_sums.c, for Cortex-M4, M7 and M33. Only that file includes it. */
#include "ehar_fixed.h"

EHAR_INLINE void move_pair(int16_t *to, const int16_t *from)
{
    *(volatile ehar_packed *)to = ehar_load_lanes(from); /* volatile, or a loop becomes memmove */
}

/* Each takes an odd sample by itself, and then goes in pairs: two a turn in short loops. */

void ehar_slide(int16_t *to, const int16_t *from, size_t count)
{
    const int16_t *const end = from + count;

    if (count & 1) {
        *to++ = *from++;
    }
    if (count & 2) {
        move_pair(to, from);
        from += 2;
        to += 2;
    }
    while (from != end) {
        move_pair(to, from);
        move_pair(to + 2, from + 2);
        EHAR_ADVANCE(from, 4);
        EHAR_ADVANCE(to, 4);
    }
}

EHAR_INLINE void store_sensor(int16_t *slot, size_t length, const int16_t *axes, size_t stride,
                              size_t count)
{
    const int16_t *const end = slot + count;

    if (count & 1) {
        ehar_store_axes(slot++, length, axes);
        axes += stride;
    }
    while (slot != end) {
        const uint32_t xy = ehar_load_lanes(axes), next_xy = ehar_load_lanes(axes + stride);
        const int16_t *const z = axes + 2;
        ehar_store_lanes(slot + 2 * length, ehar_pack(z[0], z[stride]));
        ehar_store_lanes(slot + length, ehar_pack_seconds(xy, next_xy));
        ehar_store_lanes(slot, ehar_pack((int32_t)xy, (int32_t)next_xy));
        EHAR_ADVANCE(axes, 2 * stride);
        EHAR_ADVANCE(slot, 2);
    }
}

EHAR_INLINE int32_t sum_of(const int16_t *x, size_t count)
{
    const int16_t *const end = x + count;
    uint32_t sum = count & 1 ? (uint32_t)*x++ : 0;

    if (count & 2) {
        sum = ehar_smlad(ehar_take_lanes(&x), EHAR_ONES, sum);
    }
    while (x != end) {
        sum = ehar_smlad(ehar_take_lanes(&x), EHAR_ONES, sum);
        sum = ehar_smlad(ehar_take_lanes(&x), EHAR_ONES, sum);
    }
    return (int32_t)sum;
}

/* A difference needs 17 bits, so each side is added by itself, with the difference's sign. The
 * total is `plus` less `minus`. */
EHAR_INLINE void add_distances(uint32_t a, uint32_t b, uint32_t *plus, uint32_t *minus)
{
    const uint32_t signs = ehar_signs_of_difference(a, b);

    *plus = ehar_smlad(a, signs, *plus);
    *minus = ehar_smlad(b, signs, *minus);
}

uint32_t ehar_sum_distances(const int16_t *a, const int16_t *b, size_t count)
{
    const int16_t *const end = a + count;
    uint32_t plus = count & 1 ? ehar_abs((int32_t)*a++ - *b++) : 0;
    uint32_t minus = 0;

    if (count & 2) {
        add_distances(ehar_take_lanes(&a), ehar_take_lanes(&b), &plus, &minus);
    }
    while (a != end) {
        add_distances(ehar_take_lanes(&a), ehar_take_lanes(&b), &plus, &minus);
        add_distances(ehar_take_lanes(&a), ehar_take_lanes(&b), &plus, &minus);
    }
    return plus - minus;
}

uint32_t ehar_sum_joint_sizes(const int16_t *a, const int16_t *b, size_t count, uint32_t *distances)
{
    const int16_t *const end = a + count;
    uint32_t total = 0, plus = 0, minus = 0;

    if (count & 1) {
        total = ehar_abs((int32_t)*a + *b);
        plus = ehar_abs((int32_t)*a++ - *b++);
    }
    for (; a != end; a += 2, b += 2) {
        const uint32_t first = ehar_load_lanes(a), second = ehar_load_lanes(b);
        const uint32_t signs = ehar_signs_of_sum(first, second);
        total = ehar_smlad(second, signs, ehar_smlad(first, signs, total));
        add_distances(first, second, &plus, &minus);
    }
    *distances = plus - minus;
    return total;
}

/* The samples, and their count, are summed with the sign of each one's deviation. */
uint32_t ehar_sum_deviations(const int16_t *x, uint8_t count, int32_t sum, int32_t *low,
                             int32_t *high)
{
    const int16_t *const end = x + count;
    const uint32_t mean_rounded_up = ehar_twice((sum > 0 ? sum + count - 1 : sum) / count);
    uint32_t lows = ehar_twice(*x), highs = lows;
    const uint32_t odd = count & 1 ? ehar_abs(*x++ * count - sum) : 0;
    uint32_t samples = 0, balance = 0;

    for (; x != end; x += 2) {
        const uint32_t pair = ehar_load_lanes(x);
        const uint32_t signs = ehar_signs_of_difference(pair, mean_rounded_up);
        samples = ehar_smlad(signs, pair, samples);
        balance = ehar_smlad(signs, EHAR_ONES, balance);
        lows = ehar_smaller(lows, pair);
        highs = ehar_larger(highs, pair);
    }
    *low = (int16_t)ehar_smaller(lows, lows >> 16);
    *high = (int16_t)ehar_larger(highs, highs >> 16);
    return odd + samples * count - balance * (uint32_t)sum;
}

EHAR_INLINE void centre(const int16_t *x, size_t count, int32_t mean, int16_t *swing,
                        int16_t *extent)
{
    const int16_t *const end = x + count;
    const uint32_t means = ehar_twice(mean);
    int32_t odd = 0;

    if (count & 1) {
        odd = ehar_clamp16(*x++ - mean);
        *swing++ = (int16_t)odd;
    }
    uint32_t total = ehar_abs(odd);
    uint32_t high = (uint16_t)odd, low = high; /* their second halves start at 0 */
    for (; x != end; x += 2, swing += 2) {
        const uint32_t pair = ehar_qsub16(ehar_load_lanes(x), means);
        ehar_store_lanes(swing, pair);
        total = ehar_smlad(pair, ehar_signs(pair), total);
        high = ehar_larger(high, pair);
        low = ehar_smaller(low, pair);
    }
    ehar_store_wide(extent + EHAR_TOTAL_AT, (int32_t)total);
    extent[EHAR_RISE_AT] = (int16_t)ehar_larger(high, high >> 16);
    extent[EHAR_FALL_AT] = (int16_t)-ehar_smaller(low, low >> 16);
}
