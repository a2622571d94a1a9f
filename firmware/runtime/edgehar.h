/* edgehar: activity recognition in fixed point. This header is the whole public C API.
 *
 * No heap, no float, no libc and no global state. States are independent of one another; calls
 * on one state must not overlap.
 */
#ifndef EDGEHAR_H
#define EDGEHAR_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Changes whenever generated tables must be generated again. */
#define EHAR_RUNTIME_VERSION 3

#define EHAR_COUNTS_PER_G   4096  /* so the accelerometer's range is 8 g */
#define EHAR_COUNTS_PER_DPS 16    /* and the gyroscope's 2048 degrees a second */
#define EHAR_CERTAIN        10000 /* a confidence of 100% */

typedef enum {
    EHAR_OK = 0,
    EHAR_ERROR_ARGUMENT = -1,  /* a null pointer */
    EHAR_ERROR_WORKSPACE = -2, /* fewer words than the model needs */
    EHAR_ERROR_SELFTEST = -3,  /* a known answer came out differently */
    EHAR_ERROR_SENSOR = -4     /* an ehar_sensor has a rate, scale or axis map that cannot work */
} ehar_status;

typedef struct {
    uint32_t id;                    /* differs between models */
    const char *const *class_names; /* UTF-8 */
    uint16_t rate_hz;
    uint16_t workspace_words;
    uint8_t channels; /* 3: ax, ay, az. 6: then gx, gy, gz */
    uint8_t classes;
    const struct ehar_pipeline *pipeline; /* private */
} ehar_model;

/* Samples are numbered from 0 and wrap at 2^32, so subtract them as uint32_t. */
typedef struct {
    uint32_t sample;     /* the one just pushed */
    uint32_t began;      /* the one at which the activity is thought to have begun */
    uint16_t confidence; /* 0 to EHAR_CERTAIN */
    uint8_t activity;    /* an index of class_names */
} ehar_decision;

/* The caller owns it; its fields are private. */
typedef struct {
    const ehar_model *model;
    int16_t *workspace;
    uint32_t samples;
    uint32_t began;
    uint8_t filled; /* samples in the unfinished frame */
    uint8_t frames; /* frames in the window so far */
    uint8_t seen;   /* frames since a reset, up to 255 */
    uint8_t activity;
} ehar_state;

/* `workspace` has `words` elements, at least model->workspace_words, and outlives `state`.
 * After a failure, the state gives no decisions and fails the self-test. */
ehar_status ehar_init(ehar_state *state, const ehar_model *model, int16_t *workspace, size_t words);

/* Forget every sample. Call it after a gap, so that no decision bridges one. */
void ehar_reset(ehar_state *state);

/* Take one sample of model->channels counts, at model->rate_hz. Returns true when it has written
 * a decision, about twice a second; that call does nearly all of the work. */
bool ehar_push(ehar_state *state, const int16_t *sample, ehar_decision *decision);

/* As ehar_push(), but faster, for `*count` samples that follow one another, as from a FIFO. It
 * stops at a decision, and leaves `*samples` and `*count` at those that remain, so:
 *
 *     while (ehar_push_block(&state, &next, &remaining, &decision)) { ... }
 */
bool ehar_push_block(ehar_state *state, const int16_t **samples, size_t *count,
                     ehar_decision *decision);

/* Narrow a scaled reading to a sample's type. A cast would wrap. */
static inline int16_t ehar_saturate(int32_t counts)
{
    return (int16_t)(counts > INT16_MAX ? INT16_MAX : counts < INT16_MIN ? INT16_MIN : counts);
}

/* Play a built-in signal, from stillness to full scale, and compare with the answers that the
 * host's build gave at export. Resets `state` before and after. */
typedef struct ehar_known_answers ehar_known_answers;
ehar_status ehar_selftest(ehar_state *state, const ehar_known_answers *answers);

/* ---- Optional: from a sensor's rate, scale and axes to the model's ---- */

enum { EHAR_X = 1, EHAR_Y = 2, EHAR_Z = 3 };

/* Scales, from the counts that the sensor's data sheet gives. Pass constants, so that the compiler
 * does the arithmetic and no float reaches the firmware. */
#define EHAR_SCALE_UNIT INT32_C(16384)
#define EHAR_ACCELEROMETER_SCALE(counts_per_g)                                                     \
    ((int32_t)(1.0 * EHAR_SCALE_UNIT * EHAR_COUNTS_PER_G / (counts_per_g) + 0.5))
#define EHAR_GYROSCOPE_SCALE(counts_per_dps)                                                       \
    ((int32_t)(1.0 * EHAR_SCALE_UNIT * EHAR_COUNTS_PER_DPS / (counts_per_dps) + 0.5))

typedef struct {
    uint32_t millihertz; /* 0.4 to 20 times the model's rate */
    int32_t accelerometer_scale;
    int32_t gyroscope_scale; /* only for a model of 6 channels */

    /* The sensor's axes that become x, y and z: {EHAR_Y, -EHAR_X, EHAR_Z} is --axes y,-x,z. Zeros
     * leave them as they are. The last three are the gyroscope's, if its map is another. */
    int8_t axes[6];
} ehar_sensor;

/* The caller owns it; its fields are private. */
typedef struct {
    const ehar_sensor *sensor;
    int16_t *history; /* for each channel, a ring of `length` readings from the newest on */
    size_t length;
    size_t newest;
    int32_t step;  /* the time from one reading to the next */
    int32_t ahead; /* from the next sample to the newest reading */
    int32_t phase; /* from one entry of the filter's kernel to the next */
    int8_t axes[6];
    uint8_t channels;
    bool empty;
} ehar_resampler;

/* The history that is enough for a sensor of up to `sensor_hz`. All three are whole numbers. */
#define EHAR_RESAMPLER_WORDS(sensor_hz, model_hz, channels)                                        \
    ((size_t)((8L * (sensor_hz) / (model_hz) + 11) * (channels)))

/* `sensor` and `history` outlive `resampler`. After a failure it gives no samples. */
ehar_status ehar_resampler_init(ehar_resampler *resampler, const ehar_model *model,
                                const ehar_sensor *sensor, int16_t *history, size_t words);

/* Forget every reading, as after a gap. */
void ehar_resampler_reset(ehar_resampler *resampler);

/* Take one reading of model->channels values, in the sensor's own counts and axes. */
void ehar_resampler_push(ehar_resampler *resampler, const int16_t *reading);

/* After each push, call this until it returns false. Each `sample` is ready for ehar_push(). It
 * comes 4 to 5 periods of the slower rate late, but is not shifted: the first is at the time of the
 * first reading. */
bool ehar_resampler_pop(ehar_resampler *resampler, int16_t *sample);

/* ---- Optional: is gravity's size and direction as it was in the training data? ---- */

enum { EHAR_WRONG_SCALE = 1, EHAR_WRONG_ORIENTATION = 2 };

#define EHAR_TURNS 24 /* the ways to mount a sensor squarely */

typedef struct ehar_posture ehar_posture;

/* The caller owns it; its fields are private. */
typedef struct {
    const ehar_posture *usual;
    int32_t sums[3]; /* of this second's deviations from its first sample */
    uint32_t squares;
    int16_t first[3];
    uint16_t length;
    uint16_t filled;
    uint16_t misfits[EHAR_TURNS];
    uint8_t scale_doubt; /* seconds of evidence, each of the three */
    uint8_t any_doubt;
    uint8_t moving_doubt;
    uint8_t faults;
} ehar_gravity;

/* `usual` is the model's, such as &activity_posture. With NULL, only the size is checked, against
 * 1 g. Call it again to start afresh. */
ehar_status ehar_gravity_init(ehar_gravity *check, const ehar_model *model,
                              const ehar_posture *usual);

/* Take each sample that ehar_push() takes. Returns the EHAR_WRONG_ bits that stand now, or 0. */
uint8_t ehar_gravity_push(ehar_gravity *check, const int16_t *sample);

/* While the orientation is wrong, write the axis map that fits best and return true. `now` is the
 * map that the samples have been through, or NULL. Both have 6 elements, and must not overlap. */
bool ehar_gravity_suggest(const ehar_gravity *check, const int8_t *now, int8_t *better);

#ifdef __cplusplus
}
#endif
#endif
