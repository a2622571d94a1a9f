/* A digest of what each kernel that has a tuned path gives on hard inputs. */
#include "ehar_layers.h"
#include "ehar_resampler.h"

#define EXERCISE __attribute__((section(".harness"))) uint32_t
#define LONGEST  128

static uint32_t mix(uint32_t digest, uint32_t value)
{
    digest = (digest + value + 1) * UINT32_C(2654435761);
    return digest ^ (digest >> 15);
}

/* By `kind`: any values, the extremes alone, a few near the lowest, or a few near zero. */
static void fill(int16_t *x, size_t count, uint32_t kind, uint32_t seed)
{
    for (size_t i = 0; i < count; i++) {
        seed = mix(seed, kind);
        const int32_t values[] = {(int32_t)seed >> 16, seed & 4 ? INT16_MAX : INT16_MIN,
                                  INT16_MIN + (int32_t)(seed >> 30), (int32_t)seed >> 30};
        x[i] = (int16_t)values[kind % 4];
    }
}

EXERCISE sums(void)
{
    int16_t a[LONGEST + 1], b[LONGEST], swing[LONGEST];
    uint32_t digest = 0;

    for (uint32_t kinds = 0; kinds < 16; kinds++) {
        for (uint8_t count = 1; count <= LONGEST; count++) {
            int16_t *const x = a + kinds / 2 % 2; /* aligned or not */
            int16_t extent[EHAR_EXTENT_WORDS];
            ehar_span span;
            int32_t low, high;
            uint32_t distances;
            fill(x, count, kinds, digest);
            fill(b, count, kinds / 4, ~digest);
            const int32_t sum = ehar_sum(x, count);
            digest = mix(digest, (uint32_t)ehar_mean(sum, count, ehar_reciprocal(count)));
            digest = mix(digest, ehar_sum_joint_sizes(x, b, count, &distances));
            digest = mix(digest, distances);
            digest = mix(digest, ehar_sum_distances(x, b, count));
            digest = mix(digest, ehar_sum_deviations(x, count, sum, &low, &high));
            digest = mix(mix(digest, (uint32_t)low), (uint32_t)high);
            span.length = count;
            span.reciprocal = (uint16_t)(count % 3 ? ehar_reciprocal(count) : 0);
            ehar_centre(x, &span, swing, extent);
            for (size_t i = 0; i < EHAR_EXTENT_WORDS; i++) {
                digest = mix(digest, (uint32_t)extent[i]);
            }
            ehar_slide(swing, swing + 1, count - 1u);
            for (size_t i = 0; i < count; i++) {
                digest = mix(digest, (uint32_t)swing[i]);
            }
        }
    }
    return digest;
}

/* Layers of every width, with one to three groups of rows, whose sums are aligned or not. */
EXERCISE dot_products(void)
{
    enum { GROUPS = 3 };
    int32_t rows[GROUPS * sizeof(EHAR_FOUR_ROWS(LONGEST)) / 4];
    int16_t inputs[LONGEST + 1], found[EHAR_SUMS_WORDS(4 * GROUPS) + 1];
    uint32_t digest = 0;

    for (uint32_t kinds = 0; kinds < 16; kinds++) {
        for (uint16_t count = 4; count <= LONGEST; count += 4) {
            const ehar_layer layer = {rows, count, (uint16_t)(1 + digest % (4 * GROUPS))};
            int32_t *word = rows;
            for (size_t group = 0; group < GROUPS; group++) {
                for (size_t i = 0; i < 4u + count; i++) {
                    int16_t pair[2];
                    fill(pair, 2, kinds, digest + (uint32_t)(word - rows));
                    *word++ = ehar_load_wide(pair) >> (i < 4 ? 2 : 0); /* biases, then weights */
                }
                *word++ = (int32_t)(mix(digest, (uint32_t)group) & 0x0F0F0F0F); /* shifts */
            }
            fill(inputs, count + 1u, kinds / 4, ~digest);
            ehar_dot(&layer, inputs + kinds / 2 % 2, found + kinds % 2);
            for (int i = 0; i < EHAR_SUMS_WORDS(layer.outputs); i++) {
                digest = mix(digest, (uint32_t)(found + kinds % 2)[i]);
            }
        }
    }
    return digest;
}

/* The count of features in which growing and pooling afresh differ. */
EXERCISE pooling_errors(void)
{
    enum { WORDS = 60, FEATURES = 93, FRAMES = 32 };
    static const struct ehar_pipeline pipeline = {.features = {.description_words = WORDS}};
    static const ehar_model model = {.channels = 6, .pipeline = &pipeline};
    int16_t history[FRAMES * WORDS], afresh[FEATURES];
    int16_t grown[FEATURES + EHAR_STATISTICS_TOTALS_WORDS(6)];
    uint32_t errors = 0;

    for (uint32_t kind = 0; kind < 16; kind++) {
        fill(history, FRAMES * WORDS, kind, kind);
        for (uint8_t frames = 1; frames <= FRAMES; frames++) {
            const int16_t *const oldest = history + (FRAMES - frames) * WORDS;
            ehar_statistics_pool(&model, oldest, frames, NULL, afresh);
            ehar_statistics_pool_growing(&model, oldest, frames, NULL, grown);
            for (size_t i = 0; i < FEATURES; i++) {
                errors += grown[i] != afresh[i];
            }
        }
    }
    return errors;
}

/* Of the samples made from hard readings at `hertz`, on a clock that is 5% fast. */
static uint32_t resample(uint32_t hertz, uint8_t channels, uint32_t kind, bool in_blocks)
{
    enum { READINGS = 200, MOST = 5 };
    const bool tabled = kind % 5 != 0;
    static const ehar_model models[] = {{.rate_hz = 50, .channels = 3},
                                        {.rate_hz = 50, .channels = 6}};
    static const int8_t axes[6] = {-EHAR_Y, EHAR_Z, EHAR_X, EHAR_Z, -EHAR_X, EHAR_Y};
    ehar_sensor sensor;
    ehar_resampler resampler;
    int16_t memory[EHAR_RESAMPLER_WORDS(1000, 50, 6) + EHAR_RESAMPLER_TABLE_WORDS];
    int16_t readings[6 * READINGS], samples[6 * MOST];
    const size_t words =
        EHAR_RESAMPLER_WORDS(hertz, 50, channels) + (tabled ? EHAR_RESAMPLER_TABLE_WORDS : 0);
    uint32_t digest = 0;

    sensor.millihertz = 1000 * hertz;
    sensor.accelerometer_scale = 16375;
    sensor.gyroscope_scale = 18350;
    for (size_t i = 0; i < 6; i++) {
        sensor.axes[i] = axes[i];
    }
    if (ehar_resampler_init(&resampler, &models[channels / 6], &sensor, memory, words) != EHAR_OK ||
        (resampler.table != NULL) != tabled) {
        return in_blocks; /* so that the two ways differ */
    }
    ehar_resampler_set_step(&resampler, resampler.step - resampler.step / 21);
    fill(readings, 6 * READINGS, kind, hertz);
    for (size_t done = 0; done < READINGS;) {
        const int16_t *const next = readings + done * channels;
        if (in_blocks) {
            done += ehar_resampler_push_block(&resampler, next, 1 + (READINGS - 1 - done) % 23);
        } else {
            ehar_resampler_push(&resampler, next);
            done++;
        }
        while (ehar_resampler_is_ready(&resampler)) {
            const size_t count = in_blocks ? ehar_resampler_pop_block(&resampler, samples, MOST)
                                           : ehar_resampler_pop(&resampler, samples);
            for (size_t i = 0; i < count * channels; i++) {
                digest = mix(digest, (uint32_t)samples[i]);
            }
        }
    }
    return digest;
}

static uint32_t resample_at_many_rates(bool in_blocks)
{
    uint32_t digest = 0;

    for (uint32_t hertz = 20, turn = 0; hertz <= 1000; hertz += 1 + hertz / 32, turn++) {
        digest = mix(digest, resample(hertz, turn % 3 ? 3 : 6, turn, in_blocks));
    }
    return digest;
}

EXERCISE resampling(void)
{
    return resample_at_many_rates(false);
}

EXERCISE block_resampling(void)
{
    return resample_at_many_rates(true);
}

/* On both sides of every point at which the rounded root changes. */
EXERCISE roots(void)
{
    uint32_t digest = 0;

    for (uint32_t root = 0; root < 56755; root++) {
        digest = mix(mix(digest, ehar_sqrt(root * root + root)), ehar_sqrt(root * root + root + 1));
    }
    return digest;
}

EXERCISE scalars(void)
{
    uint32_t digest = 0;

    for (uint32_t i = 0; i < 20000; i++) {
        const int32_t x = (int32_t)digest >> i % 32;
        const uint32_t size = ehar_abs(x);
        digest = mix(digest, (uint32_t)ehar_log2(size | 1));
        digest = mix(digest, ehar_quotient(size, (size >> 16) + 1 + i % 7 * i));
        digest = mix(mix(digest, (uint32_t)ehar_clamp16(x)), (uint32_t)ehar_rectify(x));
        digest = mix(mix(digest, ehar_add_size(digest, x)), (uint32_t)ehar_squash(x));
        digest = mix(digest, (uint32_t)EHAR_NARROW(x, 6, 16));
        digest = mix(digest, (uint32_t)EHAR_NARROW(x, 10, 12));
    }
    return digest;
}
