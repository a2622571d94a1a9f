/* The statistics of one frame. The float twin, edgehar/features/statistics.py, explains them. */
#include "ehar_statistics.h"

#include "ehar_levels.h"
#include "ehar_tables.h"

/* What the signals of a frame have in common. */
typedef struct {
    ehar_floor of_deviation, of_extreme, of_short_change, of_long_change;
    int32_t reciprocal;
    uint8_t length, short_lag, long_lag;
} framing;

static void describe_signal(const framing *frame, const int16_t *x, int16_t *out)
{
    const uint8_t length = frame->length;
    const size_t short_lag = frame->short_lag, long_lag = frame->long_lag;
    int32_t low, high;
    const int32_t sum = ehar_sum(x, length);
    const uint32_t deviation = ehar_sum_deviations(x, length, sum, &low, &high);
    const uint32_t short_change = ehar_sum_distances(x + short_lag, x, length - short_lag);
    const uint32_t long_change = ehar_sum_distances(x + long_lag, x, length - long_lag);

    out[MEAN] = ehar_mean(sum, length, frame->reciprocal);
    out[DEVIATION] = ehar_level_above(deviation, &frame->of_deviation);
    out[RISE] = ehar_level_above((uint32_t)(high * length - sum), &frame->of_extreme);
    out[FALL] = ehar_level_above((uint32_t)(sum - low * length), &frame->of_extreme);
    out[SHORT_CHANGE] = ehar_level_above(short_change, &frame->of_short_change);
    out[LONG_CHANGE] = ehar_level_above(long_change, &frame->of_long_change);
}

static uint32_t square(int16_t x)
{
    return (uint32_t)((int32_t)x * x);
}

static void describe_sensor(const framing *frame, const int16_t *samples, int16_t *norm,
                            int16_t *out)
{
    const size_t length = frame->length;
    ehar_signal axes[3];

    for (size_t i = 0; i < 3; i++) {
        axes[i].samples = samples + i * length;
        describe_signal(frame, axes[i].samples, out + i);
        axes[i].mean = out[MEAN + i];
    }
    for (size_t i = 0; i < length; i++) {
        const uint32_t sum =
            square(axes[0].samples[i]) + square(axes[1].samples[i]) + square(axes[2].samples[i]);
        norm[i] = ehar_saturate(ehar_sqrt(sum));
    }
    describe_signal(frame, norm, out + 3);
    for (size_t pair = 0; pair < 3; pair++) {
        const ehar_signal *const a = &axes[pair == 2 ? 1 : 0];
        const ehar_signal *const b = &axes[pair == 0 ? 1 : 2];
        out[COUPLING + pair] = ehar_coupling(a, b, length);
        out[LEAD + pair] = ehar_lead(a->samples, a->mean, b->samples, length, frame->long_lag);
    }
}

void ehar_statistics_describe(const ehar_model *model, const int16_t *frame, int16_t *scratch,
                              int16_t *description)
{
    const ehar_statistics *const lags = (const ehar_statistics *)model->pipeline->features.tables;
    const uint8_t length = model->pipeline->frame_length;
    framing shared;

    shared.length = length;
    shared.short_lag = lags->short_lag;
    shared.long_lag = lags->long_lag;
    shared.reciprocal = ehar_reciprocal(length);
    ehar_find_floor((size_t)length * length, &shared.of_deviation);
    ehar_find_floor(length, &shared.of_extreme);
    ehar_find_floor((size_t)length - lags->short_lag, &shared.of_short_change);
    ehar_find_floor((size_t)length - lags->long_lag, &shared.of_long_change);
    for (size_t channel = 0; channel < model->channels; channel += 3) {
        describe_sensor(&shared, frame + channel * length, scratch, description);
        description += PER_SENSOR;
    }
}
