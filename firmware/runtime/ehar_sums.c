/* The loops over a frame's samples. */
#include "ehar_fixed.h"

#ifdef EHAR_DSP
#include "ehar_arm_dsp_sums.h"
#else

void ehar_slide(int16_t *to, const int16_t *from, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ((volatile int16_t *)to)[i] = from[i]; /* volatile, or it becomes memmove */
    }
}

EHAR_INLINE void store_sensor(int16_t *slot, size_t length, const int16_t *axes, size_t stride,
                              size_t count)
{
    for (size_t i = 0; i < count; i++) {
        ehar_store_axes(slot + i, length, axes + i * stride);
    }
}

EHAR_INLINE int32_t sum_of(const int16_t *x, size_t count)
{
    const int16_t *const end = x + count;
    int32_t sum = 0;

    do {
        sum += *x++;
    } while (x != end);
    return sum;
}

uint32_t ehar_sum_joint_sizes(const int16_t *a, const int16_t *b, size_t count, uint32_t *distances)
{
    uint32_t total = 0;

    *distances = ehar_sum_distances(a, b, count);
    do {
        count--;
        total += ehar_abs((int32_t)a[count] + b[count]);
    } while (count != 0);
    return total;
}

uint32_t ehar_sum_distances(const int16_t *a, const int16_t *b, size_t count)
{
    uint32_t total = 0;

    do {
        count--;
        total += ehar_abs((int32_t)a[count] - b[count]);
    } while (count != 0);
    return total;
}

uint32_t ehar_sum_deviations(const int16_t *x, uint8_t count, int32_t sum, int32_t *low,
                             int32_t *high)
{
    int32_t lowest = *x, highest = *x;
    uint32_t total = 0;

    for (const int16_t *const end = x + count; x != end; x++) {
        total += ehar_abs((int32_t)*x * count - sum);
        lowest = *x < lowest ? *x : lowest;
        highest = *x > highest ? *x : highest;
    }
    *low = lowest;
    *high = highest;
    return total;
}

EHAR_INLINE void centre(const int16_t *x, size_t count, int32_t mean, int16_t *swing,
                        int16_t *extent)
{
    const int16_t *const end = x + count;
    int32_t total = 0, high = 0, low = 0;

    do {
        int32_t distance = *x++ - mean;
        if (distance >= 0) {
            if (distance > high) { /* only a new extreme can be out of range */
                high = distance = ehar_clamp16(distance);
            }
            total += distance;
        } else {
            if (distance < low) {
                low = distance = ehar_clamp16(distance);
            }
            total -= distance;
        }
        *swing++ = (int16_t)distance;
    } while (x != end);
    ehar_store_wide(extent + EHAR_TOTAL_AT, total);
    extent[EHAR_RISE_AT] = (int16_t)high;
    ((uint16_t *)extent)[EHAR_FALL_AT] = (uint16_t)-low;
}

#endif

int32_t ehar_sum(const int16_t *x, size_t count)
{
    return sum_of(x, count);
}

void ehar_centre(const int16_t *x, const ehar_span *span, int16_t *swing, int16_t *extent)
{
    const uint8_t length = span->length;
    const int16_t mean = ehar_mean(sum_of(x, length), length, span->reciprocal);

    extent[EHAR_MEAN_AT] = mean;
    centre(x, length, mean, swing, extent);
}

/* The usual stride gets a loop of its own, in which it needs no register. */
void ehar_store_block(int16_t *slot, size_t length, const int16_t *samples, size_t stride,
                      size_t channels, size_t count)
{
    if (stride == 3) {
        store_sensor(slot, length, samples, 3, count);
        return;
    }
    for (size_t first = 0; first < channels; first += 3) {
        store_sensor(slot + first * length, length, samples + first, stride, count);
    }
}
