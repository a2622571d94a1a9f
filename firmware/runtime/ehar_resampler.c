/* From a sensor's rate, scale and axes to a model's, through a filter that removes aliases. */
#include "ehar_resampler.h"

#include "ehar_axes.h"
#include "ehar_lowpass.h"

#define SCALE_BITS 14 /* of EHAR_SCALE_UNIT */

#define MOST_READINGS_A_SAMPLE 20 /* more could overflow the sums */
#define CLOCK_MARGIN           6  /* old readings that a correction of the clock may call for */

static bool is_axis_map(const int8_t *axes)
{
    unsigned seen = 0;

    for (uint8_t channel = 0; channel < 6; channel++) {
        const int8_t axis = ehar_mapped_axis(axes, channel);
        if (axis >= -EHAR_Z && axis <= EHAR_Z && axis != 0) {
            seen |= 1u << (channel - channel % 3 + (axis < 0 ? -axis : axis) - 1);
        }
    }
    return seen == 0x3F;
}

/* 10^9 * model_hz / millihertz by long division, which needs no 64 bits. */
static int32_t step_of(uint16_t model_hz, uint32_t millihertz)
{
    uint32_t quotient = 0, rest = model_hz;

    for (int digit = 0; digit < 9; digit++) {
        quotient = quotient * 10 + rest * 10 / millihertz;
        rest = rest * 10 % millihertz;
    }
    return (int32_t)quotient;
}

static void find_routes(ehar_resampler *resampler, const ehar_sensor *sensor)
{
    for (uint8_t channel = 0; channel < resampler->channels; channel++) {
        const int axis = ehar_mapped_axis(sensor->axes, channel), sign = axis < 0 ? -1 : 1;
        const int32_t scale = channel < 3 ? sensor->accelerometer_scale : sensor->gyroscope_scale;
        struct ehar_route *const route =
            &resampler->routes[(channel < 3 ? 0 : 3) + sign * axis - 1];
        route->whole = (int16_t)(sign * ehar_clamp16(scale >> SCALE_BITS));
        route->fraction = (int16_t)(sign * (scale & (EHAR_SCALE_UNIT - 1)));
        route->channel = channel;
    }
}

/* The table takes the start of the memory, if that leaves the readings some room to spare. */
static void share_memory(ehar_resampler *resampler, int16_t *memory, size_t words)
{
    const size_t table_words = resampler->phases * ehar_lowpass_row_words(resampler);
    const size_t ample = (size_t)(resampler->taps + resampler->taps / 8 + 2) * resampler->channels;

    if (words < table_words + ample) {
        resampler->table = NULL;
        resampler->phases = UINT8_MAX; /* as they now cost nothing */
    } else {
        resampler->table = memory;
        memory += table_words;
        words -= table_words;
    }
    resampler->history = memory;
    resampler->length = words / resampler->channels;
}

ehar_status ehar_resampler_init(ehar_resampler *resampler, const ehar_model *model,
                                const ehar_sensor *sensor, int16_t *history, size_t words)
{
    if (resampler == NULL) {
        return EHAR_ERROR_ARGUMENT;
    }
    resampler->sensor = NULL;
    if (model == NULL || sensor == NULL || history == NULL) {
        return EHAR_ERROR_ARGUMENT;
    }
    const uint32_t model_millihertz = UINT32_C(1000) * model->rate_hz;
    if (sensor->millihertz < model_millihertz * 2 / 5 ||
        sensor->millihertz > model_millihertz * MOST_READINGS_A_SAMPLE ||
        sensor->accelerometer_scale <= 0 || (model->channels > 3 && sensor->gyroscope_scale <= 0) ||
        !is_axis_map(sensor->axes)) {
        return EHAR_ERROR_SENSOR;
    }
    resampler->channels = model->channels;
    resampler->step = step_of(model->rate_hz, sensor->millihertz);
    ehar_lowpass_design(resampler, EHAR_RESAMPLER_PERIOD);
    share_memory(resampler, history, words);
    if (resampler->length < resampler->taps) {
        return EHAR_ERROR_WORKSPACE;
    }
    resampler->sensor = sensor;
    find_routes(resampler, sensor);
    ehar_resampler_set_step(resampler, resampler->step);
    ehar_resampler_reset(resampler);
    return EHAR_OK;
}

void ehar_resampler_set_step(ehar_resampler *resampler, int32_t step)
{
    resampler->step = step;
    /* Less half a phase, so that each sample gets the nearest. */
    resampler->lookahead = (resampler->taps / 2 - 1) * step - step / (2 * resampler->phases);
    ehar_lowpass_tune(resampler);
}

void ehar_resampler_reset(ehar_resampler *resampler)
{
    EHAR_ASSERT(resampler != NULL);
    if (resampler->sensor != NULL) {
        resampler->ahead = -resampler->step;
        resampler->filled = 0;
    }
}

/* ---- Readings in ---- */

/* The history slides, where a ring would not, so that a sample's readings are one run of memory.
 * At the start, the first `reading` stands in for all that came before it. */
EHAR_NOINLINE static void make_room(ehar_resampler *resampler, const int16_t *reading)
{
    const size_t margin = (resampler->length - resampler->taps) / 4;
    const size_t kept = resampler->taps - 1u + (margin < CLOCK_MARGIN ? margin : CLOCK_MARGIN);
    int16_t *run = resampler->history;

    for (size_t channel = 0; channel < resampler->channels; channel++, run += resampler->length) {
        if (resampler->filled > 0) {
            ehar_slide(run, run + resampler->filled - kept, kept);
        } else {
            for (size_t i = 0; i < kept; i++) {
                ((volatile int16_t *)run)[i] = reading[channel]; /* or it becomes memset */
            }
        }
    }
    resampler->filled = kept;
}

/* Where the next reading goes. There is room for at least one. */
EHAR_INLINE int16_t *next_slot(ehar_resampler *resampler, const int16_t *reading)
{
    EHAR_ASSERT(resampler->filled <= resampler->length);
    if (resampler->filled == 0 || resampler->filled == resampler->length) {
        make_room(resampler, reading);
    }
    return resampler->history + resampler->filled;
}

size_t ehar_resampler_push_block(ehar_resampler *resampler, const int16_t *readings, size_t count)
{
    int16_t *const slot = next_slot(resampler, readings);
    const size_t room = resampler->length - resampler->filled;
    const size_t taken = count < room ? count : room;

    resampler->filled += taken;
    resampler->ahead += (int32_t)taken * resampler->step;
    ehar_store_block(slot, resampler->length, readings, resampler->channels, resampler->channels,
                     taken);
    return taken;
}

void ehar_resampler_push(ehar_resampler *resampler, const int16_t *reading)
{
    EHAR_ASSERT(resampler != NULL && reading != NULL);
    if (resampler->sensor != NULL) {
        EHAR_ASSERT(
            !ehar_resampler_is_ready(resampler)); /* pop every sample before the next push */
        ehar_store_channels(next_slot(resampler, reading), resampler->length, reading,
                            resampler->channels);
        resampler->filled++;
        resampler->ahead += resampler->step;
    }
}

/* ---- Samples out ---- */

/* Scale a weighted mean, and put it in its channel. Both steps round to nearest. */
EHAR_INLINE void put(int16_t *sample, const struct ehar_route *route, int32_t sum, int32_t weights)
{
    const int32_t half = ((weights >> 1) ^ (sum >> 31)) - (sum >> 31); /* with the sum's sign */
    const int32_t mean = ehar_clamp16((sum + half) / weights);
    const int32_t part = ehar_multiply_add(mean, route->fraction, EHAR_SCALE_UNIT / 2);

    sample[route->channel] = (int16_t)ehar_clamp16(mean * route->whole + (part >> SCALE_BITS));
}

/* The sensor's three channels from `first` on, in each of the next `count` samples. */
EHAR_NOINLINE static void make_channels(const ehar_resampler *resampler, size_t first,
                                        int16_t *sample, size_t count)
{
    const struct ehar_route *const routes = resampler->routes + first;
    const int16_t *const run = resampler->history + first * resampler->length;
    const uint32_t latest = (uint32_t)(resampler->filled - resampler->taps);
    uint32_t overdue = (uint32_t)(resampler->ahead - resampler->lookahead);

    do {
        const uint32_t step = (uint32_t)resampler->step, steps = overdue / step;
        const size_t phase = (size_t)((overdue - steps * step) * resampler->phases / step);
        /* The readings are gone only if the caller has left samples untaken. */
        const int16_t *const readings = run + (steps < latest ? latest - steps : 0);
        ehar_weighted sum;

        ehar_lowpass_weigh(resampler, phase, readings, &sum);
        put(sample, &routes[0], sum.x, sum.weights);
        put(sample, &routes[1], sum.y, sum.weights);
        put(sample, &routes[2], sum.z, sum.weights);
        sample += resampler->channels;
        overdue -= EHAR_RESAMPLER_PERIOD;
    } while (--count != 0);
}

EHAR_INLINE void pop(ehar_resampler *resampler, int16_t *samples, size_t count)
{
    make_channels(resampler, 0, samples, count);
    if (resampler->channels > 3) {
        make_channels(resampler, 3, samples, count);
    }
    resampler->ahead -= (int32_t)count * EHAR_RESAMPLER_PERIOD;
}

size_t ehar_resampler_pop_block(ehar_resampler *resampler, int16_t *samples, size_t most)
{
    const int32_t overdue = resampler->ahead - resampler->lookahead;
    const size_t ready = (size_t)((uint32_t)overdue / EHAR_RESAMPLER_PERIOD) + 1;
    const size_t count = ready < most ? ready : most;

    pop(resampler, samples, count);
    return count;
}

bool ehar_resampler_pop(ehar_resampler *resampler, int16_t *sample)
{
    EHAR_ASSERT(resampler != NULL && sample != NULL);
    if (resampler->sensor == NULL || !ehar_resampler_is_ready(resampler)) {
        return false;
    }
    pop(resampler, sample, 1);
    return true;
}
