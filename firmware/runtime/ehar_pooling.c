/* The statistics of a segment, from those of its frames. The float twin is `pool` in
 * edgehar/features/statistics.py. */
#include "ehar_fixed.h"
#include "ehar_statistics.h"
#include "ehar_tables.h"

/* One sensor's features: the mean of each word of its descriptions, and then these. */
enum { SPREADS = PER_SENSOR, DEPARTURES = SPREADS + TRACKED, FEATURES = DEPARTURES + TRACKED };

/* One sensor's running totals: twice the sum of each word, as 32 bits, and then these. */
enum { LOWS = 2 * PER_SENSOR, HIGHS = LOWS + TRACKED, TOTALS = HIGHS + TRACKED };
EHAR_CHECK_WORDS(totals_words, TOTALS, EHAR_STATISTICS_TOTALS_WORDS(3));

#ifdef EHAR_DSP

/* What is tracked is taken a pair of words at a time. */
typedef uint32_t lanes;
#define LANES           2
#define load_lanes      ehar_load_pair
#define store_lanes     ehar_store_pair
#define smaller         ehar_smaller
#define larger          ehar_larger
#define half_difference ehar_shsub16

EHAR_INLINE int32_t load_sum(const int16_t *at)
{
    return (int32_t)ehar_load_pair(at);
}

EHAR_INLINE void store_sum(int16_t *at, int32_t sum)
{
    ehar_store_pair(at, (uint32_t)sum);
}

/* ehar_mean() of two values or more, in three instructions. That is why the sums are doubled. */
EHAR_INLINE int16_t mean_of_doubled(int32_t doubled, uint8_t count, int32_t reciprocal)
{
    const int32_t scale = reciprocal << 16;
    int32_t mean, rest;

    __asm__("smmul %0, %2, %3\n\tmls %1, %0, %4, %2\n\tsmmlar %0, %1, %3, %0"
            : "=&r"(mean), "=&r"(rest)
            : "r"(doubled), "r"(scale), "r"(2 * count));
    return (int16_t)mean;
}

#else

typedef int32_t lanes;
#define LANES 1

EHAR_INLINE lanes load_lanes(const int16_t *at)
{
    return *at;
}

EHAR_INLINE void store_lanes(int16_t *at, lanes value)
{
    *at = (int16_t)value;
}

EHAR_INLINE lanes smaller(lanes a, lanes b)
{
    return a < b ? a : b;
}

EHAR_INLINE lanes larger(lanes a, lanes b)
{
    return a > b ? a : b;
}

EHAR_INLINE lanes half_difference(lanes a, lanes b)
{
    return (a - b) >> 1;
}

/* The low half is first on every processor, as the self-test compares the workspace. */
EHAR_INLINE int32_t load_sum(const int16_t *at)
{
    return at[1] * INT32_C(65536) + (uint16_t)at[0];
}

EHAR_INLINE void store_sum(int16_t *at, int32_t sum)
{
    ((uint16_t *)at)[0] = (uint16_t)sum;
    at[1] = (int16_t)(sum >> 16);
}

EHAR_INLINE int16_t mean_of_doubled(int32_t doubled, uint8_t count, int32_t reciprocal)
{
    return ehar_mean(doubled >> 1, count, reciprocal);
}

#endif

/* Half a tracked word's spread, and half its newest departure from `mean`, among the features. */
EHAR_INLINE void track(int16_t *mean, lanes low, lanes high, lanes newest)
{
    store_lanes(mean + SPREADS, half_difference(high, low));
    store_lanes(mean + DEPARTURES, half_difference(newest, load_lanes(mean)));
}

/* ---- Any segment, from scratch ---- */

/* The mean over the frames of each word of the description, six words to a pass. */
EHAR_NOINLINE static void pool_means(const int16_t *oldest, size_t stride, uint8_t frames,
                                     int16_t *out)
{
    const int32_t reciprocal = ehar_reciprocal(frames);

    for (size_t first = 0; first < PER_SENSOR; first += 6) {
        const int16_t *words = oldest + first;
        int32_t a = words[0], b = words[1], c = words[2], d = words[3], e = words[4], f = words[5];
        for (size_t left = frames - 1u; left != 0; left--) {
            words += stride;
            a += words[0];
            b += words[1];
            c += words[2];
            d += words[3];
            e += words[4];
            f += words[5];
        }
        *out++ = ehar_mean(a, frames, reciprocal);
        *out++ = ehar_mean(b, frames, reciprocal);
        *out++ = ehar_mean(c, frames, reciprocal);
        *out++ = ehar_mean(d, frames, reciprocal);
        *out++ = ehar_mean(e, frames, reciprocal);
        *out++ = ehar_mean(f, frames, reciprocal);
    }
}

static void pool_tracked(const int16_t *oldest, const int16_t *newest, size_t stride,
                         int16_t *features)
{
    for (size_t i = 0; i < TRACKED; i += LANES) {
        const lanes last = load_lanes(newest + i);
        lanes low = last, high = last;
        for (const int16_t *at = oldest + i; at != newest + i; at += stride) {
            low = smaller(low, load_lanes(at));
            high = larger(high, load_lanes(at));
        }
        track(features + i, low, high, last);
    }
}

void ehar_statistics_pool(const ehar_model *model, const int16_t *descriptions, uint8_t frames,
                          int16_t *scratch, int16_t *features)
{
    const size_t stride = model->pipeline->features.description_words;

    (void)scratch;
    for (size_t sensor = 0; sensor < stride; sensor += PER_SENSOR) {
        const int16_t *const oldest = descriptions + sensor;
        pool_means(oldest, stride, frames, features);
        pool_tracked(oldest, oldest + (frames - 1u) * stride, stride, features);
        features += FEATURES;
    }
    *features = ehar_log2(frames);
}

/* ---- A segment that grows into the past ---- */

/* One frame is its own mean, and has no spread. */
static void start_totals(const int16_t *words, int16_t *totals, int16_t *features)
{
    for (size_t i = 0; i < PER_SENSOR; i++) {
        features[i] = words[i];
        store_sum(totals + 2 * i, INT32_C(2) * features[i]);
    }
    ehar_slide(totals + LOWS, words, TRACKED);
    ehar_slide(totals + HIGHS, words, TRACKED);
    ehar_clear(features + SPREADS, FEATURES - SPREADS);
}

EHAR_INLINE int16_t grow_mean(int16_t *total, int32_t word, uint8_t frames, int32_t reciprocal)
{
    const int32_t doubled = load_sum(total) + 2 * word;

    store_sum(total, doubled);
    return mean_of_doubled(doubled, frames, reciprocal);
}

EHAR_NOINLINE static void grow_means(const int16_t *words, uint8_t frames, int16_t *totals,
                                     int16_t *means)
{
    const int16_t *const end = words + PER_SENSOR;
    const int32_t reciprocal = ehar_reciprocal(frames);

    do {
        means[0] = grow_mean(totals, words[0], frames, reciprocal);
        means[1] = grow_mean(totals + 2, words[1], frames, reciprocal);
        means[2] = grow_mean(totals + 4, words[2], frames, reciprocal);
        means[3] = grow_mean(totals + 6, words[3], frames, reciprocal);
        means[4] = grow_mean(totals + 8, words[4], frames, reciprocal);
        EHAR_ADVANCE(words, 5);
        EHAR_ADVANCE(totals, 10);
        EHAR_ADVANCE(means, 5);
    } while (words != end);
}

static void grow_tracked(const int16_t *oldest, const int16_t *newest, int16_t *totals,
                         int16_t *features)
{
    for (size_t i = 0; i < TRACKED; i += LANES) {
        const lanes added = load_lanes(oldest + i);
        const lanes low = smaller(load_lanes(totals + LOWS + i), added);
        const lanes high = larger(load_lanes(totals + HIGHS + i), added);
        store_lanes(totals + LOWS + i, low);
        store_lanes(totals + HIGHS + i, high);
        track(features + i, low, high, load_lanes(newest + i));
    }
}

void ehar_statistics_pool_growing(const ehar_model *model, const int16_t *descriptions,
                                  uint8_t frames, int16_t *scratch, int16_t *features)
{
    const size_t stride = model->pipeline->features.description_words;
    int16_t *totals = features + (model->channels > 3 ? 2 * FEATURES : FEATURES) + 1;

    (void)scratch;
    for (size_t sensor = 0; sensor < stride; sensor += PER_SENSOR) {
        const int16_t *const oldest = descriptions + sensor;
        if (frames == 1) {
            start_totals(oldest, totals, features);
        } else {
            grow_means(oldest, frames, totals, features);
            grow_tracked(oldest, oldest + (frames - 1u) * stride, totals, features);
        }
        totals += TOTALS;
        features += FEATURES;
    }
    *features = ehar_log2(frames);
}
