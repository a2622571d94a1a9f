/* Features of the last seconds: rhythm and band levels. The float twin is
 * edgehar/features/rhythm.py, which explains them. */
#include "ehar_rhythm.h"
#include "ehar_fixed.h"

#define FLOOR 64u /* counts */
#define LAGS  EHAR_RHYTHM_LAGS
#define PAST  EHAR_RHYTHM_PAST

enum { STARTED, PROFILES, POINTS = PROFILES + 2 * LAGS };

/* One profile of differences, and what its features share. All are Q10 octaves. */
typedef struct {
    int16_t *levels;
    int32_t mean, dip;
} profile;

/* Average each span of the frame down to a point of x, y and z. */
EHAR_NOINLINE static void take_points(const ehar_rhythm *rhythm, const int16_t *x, size_t length,
                                      int16_t *points)
{
    const ehar_span *span = rhythm->spans;
    const ehar_span *const last = span + rhythm->points;

    do {
        const uint8_t samples = span->length;
        const int16_t *const end = x + samples;
        int32_t sum_x = 0, sum_y = 0, sum_z = 0;

        do {
            sum_x += x[0];
            sum_y += x[length];
            sum_z += x[2 * length];
            EHAR_ADVANCE(x, 1);
        } while (x != end);
        const int32_t reciprocal = span->reciprocal;
        *points++ = ehar_mean(sum_x, samples, reciprocal);
        *points++ = ehar_mean(sum_y, samples, reciprocal);
        *points++ = ehar_mean(sum_z, samples, reciprocal);
    } while (++span != last);
}

static void take_magnitudes(const int16_t *points, size_t count, int16_t *magnitudes)
{
    for (; count != 0; count--, points += 3) {
        const int32_t x = points[0], y = points[1], z = points[2];
        const uint32_t squares = (uint32_t)(x * x) + (uint32_t)(y * y) + (uint32_t)(z * z);
        *magnitudes++ = (int16_t)ehar_clamp16(ehar_sqrt(squares));
    }
}

/* Until there is a past, the first point stands in for it. */
static void fill_past(int16_t *signals, size_t width)
{
    for (size_t i = PAST * width; i-- != 0;) {
        ((volatile int16_t *)signals)[i] = signals[i + width];
    }
}

/* Add a frame to the profile of `width` interleaved signals, whose newest points are at `now`. */
EHAR_NOINLINE static void follow(const ehar_rhythm *rhythm, const int16_t *now, size_t width,
                                 int32_t floor, profile *own)
{
    static const uint8_t lags[LAGS] = {2, 3, 4, 5, 6, 7, 8, 10, 12, 14, 18, PAST};
    const size_t count = rhythm->points * width;
    const uint32_t noise = FLOOR * (uint32_t)count;
    const int shift = rhythm->memory_shift;
    const int32_t offset = floor - (INT32_C(1) << shift >> 1); /* which rounds too */
    int16_t *const levels = own->levels;
    int32_t total = 0, dip = 0, peak = 0;

    for (size_t i = 0; i < LAGS; i++) {
        const int32_t latest =
            ehar_log2(ehar_sum_distances(now, now - lags[i] * width, count) + noise);
        const int32_t level = levels[i] + ((latest - offset - levels[i]) >> shift);

        levels[i] = (int16_t)level;
        total += level;
        peak = level > peak ? level : peak;
        dip = peak - level > dip ? peak - level : dip;
    }
    own->mean = ehar_quotient((uint32_t)total + LAGS / 2, LAGS);
    own->dip = dip;
}

/* The level of the second difference of three consecutive sums, each of 2^`band` points. The
 * signal's points are `stride` words apart, and the first of its new ones is at `now`. */
EHAR_NOINLINE static int32_t band_level(const ehar_rhythm *rhythm, const int16_t *now,
                                        size_t stride, uint8_t band)
{
    const size_t span = stride << band;
    size_t count = rhythm->points;
    const int16_t *x = now - 3 * span;
    int32_t difference = 0;
    uint32_t total = FLOOR * (uint32_t)count << band;

    do {
        difference += x[0] - 2 * (int32_t)x[span] + x[2 * span];
        EHAR_ADVANCE(x, stride);
    } while (x != now - 2 * span);
    x = now - 3 * span;
    do { /* slide the three sums on by one point */
        difference += (int32_t)x[3 * span] - x[0] + 3 * ((int32_t)x[span] - x[2 * span]);
        total = ehar_add_size(total, difference);
        EHAR_ADVANCE(x, stride);
    } while (--count != 0);
    return ehar_log2(total) - rhythm->floors[1] - 1024 * band;
}

static int32_t of_profile(const ehar_rhythm_feature *feature, const profile *own)
{
    return feature->kind == EHAR_DIP ? own->dip : own->levels[feature->place] - own->mean;
}

void ehar_rhythm_describe(const ehar_model *model, const int16_t *frame, int16_t *scratch,
                          int16_t *description)
{
    const struct ehar_pipeline *const pipeline = model->pipeline;
    const ehar_rhythm *const rhythm = (const ehar_rhythm *)pipeline->features.tables;
    const size_t points = rhythm->points;
    int16_t *const memory = scratch - pipeline->layout.scratch + pipeline->layout.features;
    int16_t *const axes = memory + POINTS;
    int16_t *const magnitudes = axes + 3 * (PAST + points);
    profile profiles[2];

    ehar_slide(axes, axes + 3 * points, 3 * PAST);
    take_points(rhythm, frame, pipeline->frame_length, axes + 3 * PAST);
    rhythm->describe_measures(model, frame, scratch, description); /* it may spoil the frame */
    description += rhythm->measures.count;

    if (rhythm->uses_magnitude) {
        ehar_slide(magnitudes, magnitudes + points, PAST);
        take_magnitudes(axes + 3 * PAST, points, magnitudes + PAST);
    }
    if (!memory[STARTED]) {
        memory[STARTED] = 1;
        fill_past(axes, 3);
        fill_past(magnitudes, 1);
    }
    for (size_t i = 0; i < 2; i++) {
        profiles[i].levels = memory + PROFILES + i * LAGS;
        if (rhythm->uses_profile[i]) {
            follow(rhythm, i ? magnitudes + PAST : axes + 3 * PAST, i ? 1 : 3, rhythm->floors[i],
                   &profiles[i]);
        }
    }
    for (size_t i = 0; i < rhythm->count; i++) {
        const ehar_rhythm_feature *const feature = &rhythm->table[i];
        const bool magnitude = feature->signal == EHAR_MAGNITUDE;
        const int16_t *const now =
            magnitude ? magnitudes + PAST : axes + 3 * PAST + feature->signal;

        description[i] = (int16_t)(feature->kind == EHAR_BAND
                                       ? band_level(rhythm, now, magnitude ? 1 : 3, feature->place)
                                       : of_profile(feature, &profiles[magnitude]));
    }
}
