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

/* Half a tracked word's spread, and half its newest departure from `mean`, among the features. */
EHAR_INLINE void track(int16_t *mean, ehar_lanes low, ehar_lanes high, ehar_lanes newest)
{
    ehar_store_lanes(mean + SPREADS, ehar_half_difference(high, low));
    ehar_store_lanes(mean + DEPARTURES, ehar_half_difference(newest, ehar_load_lanes(mean)));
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
    for (size_t i = 0; i < TRACKED; i += EHAR_LANES) {
        const ehar_lanes last = ehar_load_lanes(newest + i);
        ehar_lanes low = last, high = last;
        for (const int16_t *at = oldest + i; at != newest + i; at += stride) {
            low = ehar_smaller(low, ehar_load_lanes(at));
            high = ehar_larger(high, ehar_load_lanes(at));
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
    *features = (int16_t)ehar_log2(frames);
}

/* ---- A segment that grows into the past ---- */

/* One frame is its own mean, and has no spread. */
static void start_totals(const int16_t *words, int16_t *totals, int16_t *features)
{
    for (size_t i = 0; i < PER_SENSOR; i++) {
        features[i] = words[i];
        ehar_store_wide(totals + 2 * i, INT32_C(2) * features[i]);
    }
    ehar_slide(totals + LOWS, words, TRACKED);
    ehar_slide(totals + HIGHS, words, TRACKED);
    ehar_clear(features + SPREADS, FEATURES - SPREADS);
}

EHAR_INLINE int16_t grow_mean(int16_t *total, int32_t word, uint8_t frames, int32_t reciprocal)
{
    const int32_t doubled = ehar_load_wide(total) + 2 * word;

    ehar_store_wide(total, doubled);
    return ehar_mean_of_doubled(doubled, frames, reciprocal);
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
    for (size_t i = 0; i < TRACKED; i += EHAR_LANES) {
        const ehar_lanes added = ehar_load_lanes(oldest + i);
        const ehar_lanes low = ehar_smaller(ehar_load_lanes(totals + LOWS + i), added);
        const ehar_lanes high = ehar_larger(ehar_load_lanes(totals + HIGHS + i), added);
        ehar_store_lanes(totals + LOWS + i, low);
        ehar_store_lanes(totals + HIGHS + i, high);
        track(features + i, low, high, ehar_load_lanes(newest + i));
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
    *features = (int16_t)ehar_log2(frames);
}
