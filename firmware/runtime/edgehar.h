/* edgehar: activity recognition in fixed point. This header is the whole public C API.
 *
 * No heap, no float, no libc and no global state. States are independent of one another; calls
 * on one state must not overlap. A map of the other files is at the end.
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
#define EHAR_RUNTIME_VERSION 4

/* The units of samples and of confidences. */
#define EHAR_COUNTS_PER_G   4096  /* so the accelerometer's range is 8 g */
#define EHAR_COUNTS_PER_DPS 16    /* so the gyroscope's range is 2048 deg/s */
#define EHAR_CERTAIN        10000 /* a confidence of 100% */

/* The result of a function that can fail. */
typedef enum {
    EHAR_OK = 0,
    EHAR_ERROR_ARGUMENT = -1,  /* a null pointer */
    EHAR_ERROR_WORKSPACE = -2, /* fewer words than the model needs */
    EHAR_ERROR_SELFTEST = -3,  /* a known answer came out differently */
    EHAR_ERROR_SENSOR = -4     /* an ehar_sensor has a rate, scale or axis map that cannot work */
} ehar_status;

/* A trained model. The generated header declares one, named `activity_model` by default. */
typedef struct {
    uint32_t id;                    /* differs between models */
    const char *const *class_names; /* UTF-8 */
    uint16_t rate_hz;
    uint16_t workspace_words;
    uint8_t channels; /* 3: ax, ay, az. 6: then gx, gy, gz */
    uint8_t classes;
    const struct ehar_pipeline *pipeline; /* private */
} ehar_model;

/* The model's answer at one moment. Samples are numbered from 0 and the numbers wrap at 2^32, so
 * subtract them as `uint32_t`. */
typedef struct {
    uint32_t sample;     /* the one just pushed */
    uint32_t began;      /* the one at which the activity is thought to have begun */
    uint16_t confidence; /* 0 to EHAR_CERTAIN */
    uint8_t activity;    /* an index of class_names */
} ehar_decision;

/* The state of one running model. The caller owns it; its fields are private. */
typedef struct {
    const ehar_model *model;
    int16_t *workspace;
    int16_t *slot;      /* for the next sample that is kept */
    int16_t *quick_end; /* before it, a sample needs only its first three channels stored */
    uint32_t samples;   /* in finished frames */
    uint32_t began;
    uint8_t seen; /* frames since a reset, up to 255 */
    uint8_t activity;
    uint8_t length; /* the samples that are kept of a frame */
    bool keeps_any; /* false after a failure */
    bool keeps_all; /* or else every second sample */
    bool keeps_next;
    bool keeps_gyroscope;
} ehar_state;

/* Prepare `state` to run `model`. `workspace` is its working memory of `words` elements: it needs
 * at least `model->workspace_words`, and must outlive `state`. After a failure, the state gives no
 * decisions and fails the self-test. */
ehar_status ehar_init(ehar_state *state, const ehar_model *model, int16_t *workspace, size_t words);

/* Forget all earlier samples. Call it after a gap in the samples, so that no decision mixes samples
 * from both sides of the gap. */
void ehar_reset(ehar_state *state);

/* Take one sample of `model->channels` values, in counts. Call it at `model->rate_hz`. About twice
 * per second it writes `decision` and returns true. That call does nearly all of the work, so do
 * not call this from an interrupt handler. */
bool ehar_push(ehar_state *state, const int16_t *sample, ehar_decision *decision);

/* Like ehar_push(), but faster, for `*count` consecutive samples, such as those from a FIFO. It
 * stops at each decision, and advances `*samples` and `*count` to the samples that remain:
 *
 *     while (ehar_push_block(&state, &next, &remaining, &decision)) { ... }
 */
bool ehar_push_block(ehar_state *state, const int16_t **samples, size_t *count,
                     ehar_decision *decision);

/* Clamp a scaled reading to the 16 bits of a sample. A cast would wrap around instead. */
static inline int16_t ehar_saturate(int32_t counts)
{
    return (int16_t)(counts > INT16_MAX ? INT16_MAX : counts < INT16_MIN ? INT16_MIN : counts);
}

/* Check this build of the model. It runs a built-in signal, from stillness to full scale, and
 * compares the results with those that the host computed at export: pass `&activity_known_answers`.
 * It resets `state` before and after. */
typedef struct ehar_known_answers ehar_known_answers;
ehar_status ehar_selftest(ehar_state *state, const ehar_known_answers *answers);

/* ---- Optional: settling decisions into bouts ---- */

/* The most classes that a model can have, with "unknown". */
#define EHAR_MOST_CLASSES 33

/* A period of one activity, which lasts until the next one begins. */
typedef struct {
    uint32_t began;   /* its first sample, numbered as in a decision */
    uint8_t activity; /* an index of class_names */
} ehar_bout;

/* How long a change to each activity must last. The generated header declares one, named
 * `activity_settling` by default. */
typedef struct ehar_settling ehar_settling;

/* The state of the settling. The caller owns it; its fields are private. */
typedef struct {
    const ehar_settling *settling;
    uint32_t since;                   /* all before this sample belongs to settled bouts */
    int16_t leads[EHAR_MOST_CLASSES]; /* of each activity over the bout's, in decisions */
    uint8_t activity;
    bool contested; /* some lead is above 0 */
} ehar_bouts;

/* Prepare `bouts`, with the model's `settling`, such as `&activity_settling`. Call it again with
 * each ehar_reset(). After a failure, no bout settles. */
ehar_status ehar_bouts_init(ehar_bouts *bouts, const ehar_settling *settling);

/* Take each decision. When a change has lasted long enough, it writes the new `bout`, dated back to
 * its start, and returns true. If the model has no settling times, it does so at every change of
 * answer, and a bout that begins no later than the one before then replaces it. */
bool ehar_bouts_push(ehar_bouts *bouts, const ehar_decision *decision, ehar_bout *bout);

/* ---- Optional: counting steps and repetitions ---- */

/* How each counted activity repeats. The generated header of a model that counts declares one,
 * named `activity_counting` by default. */
typedef struct ehar_counting ehar_counting;

/* The decisions for which swings are remembered, in case a bout settles. */
#define EHAR_REMEMBERED_FRAMES 48

/* The counter's memory for one counted activity. The caller owns it; its fields are private. */
typedef struct {
    int32_t sums[3];       /* of the unfinished tick's samples */
    int16_t past[3][3][2]; /* of each axis's filter */
    int16_t direction[3];
    uint16_t size;
    uint8_t time_left[2]; /* for a swing on each side to continue the run */
    uint8_t filled, run, held;
    int8_t side;
    bool started;
    uint8_t recent[EHAR_REMEMBERED_FRAMES]; /* a ring of the swings in each frame */
} ehar_swings;

/* The state of the counter. The caller owns it; its fields are private. */
typedef struct {
    const ehar_counting *counting;
    ehar_swings *swings;
    uint32_t total;
    uint8_t bout;      /* its activity */
    uint8_t newest;    /* in the rings */
    uint8_t unclaimed; /* the newest frames, in which nothing has been counted yet */
    uint8_t odd_swing;
} ehar_counter;

/* Prepare `counter`, with a total of 0. `swings` has `count` elements: it needs at least
 * ACTIVITY_COUNTED, and must outlive `counter`. After a failure, nothing is counted. */
ehar_status ehar_counter_init(ehar_counter *counter, const ehar_counting *counting,
                              ehar_swings *swings, size_t count);

/* Forget all earlier samples, but keep the total. Call it with each ehar_reset(). */
void ehar_counter_reset(ehar_counter *counter);

/* Take each decision of `state`, before that gets another sample. `new_bout` is the bout that
 * ehar_bouts_push() wrote for this decision, or NULL. Returns the total, which never falls until it
 * wraps at 2^32. All that it has gained belongs to the newest bout. */
uint32_t ehar_counter_push(ehar_counter *counter, const ehar_state *state,
                           const ehar_decision *decision, const ehar_bout *new_bout);

/* ---- Optional: converting a sensor's rate, scale and axes ---- */

/* A sensor's axes, for `ehar_sensor.axes`. Negate one to reverse it. */
enum { EHAR_X = 1, EHAR_Y = 2, EHAR_Z = 3 };

/* The scales for `ehar_sensor`, from the sensitivity in the sensor's data sheet. Pass constants, so
 * that the compiler does the arithmetic and no floating point reaches the firmware. */
#define EHAR_SCALE_UNIT INT32_C(16384)
#define EHAR_ACCELEROMETER_SCALE(counts_per_g)                                                     \
    ((int32_t)(1.0 * EHAR_SCALE_UNIT * EHAR_COUNTS_PER_G / (counts_per_g) + 0.5))
#define EHAR_GYROSCOPE_SCALE(counts_per_dps)                                                       \
    ((int32_t)(1.0 * EHAR_SCALE_UNIT * EHAR_COUNTS_PER_DPS / (counts_per_dps) + 0.5))

/* How a sensor's raw readings relate to the model's samples. */
typedef struct {
    uint32_t millihertz; /* 0.4 to 20 times the model's rate */
    int32_t accelerometer_scale;
    int32_t gyroscope_scale; /* only for a model of 6 channels */

    /* The sensor's axes that become x, y and z: {EHAR_Y, -EHAR_X, EHAR_Z} is --axes y,-x,z. Zeros
     * leave them as they are. The last three are for a gyroscope whose axes differ. */
    int8_t axes[6];
} ehar_sensor;

/* The way from one of a sensor's channels to one of the model's. Private. */
struct ehar_route {
    int16_t whole, fraction; /* of the scale, both with the axis's sign */
    uint8_t channel;
};

/* The state of a resampler. The caller owns it; its fields are private. */
typedef struct {
    const ehar_sensor *sensor;
    int16_t *history; /* for each channel, room for `length` readings, oldest first */
    int16_t *table;   /* the filter's weights for each phase, or NULL */
    size_t length;
    size_t filled;
    int32_t step;      /* the time from one reading to the next */
    int32_t ahead;     /* from the next sample to the newest reading */
    int32_t lookahead; /* what `ahead` must reach before that sample can be made */
    int32_t grain;     /* from one entry of the filter's kernel to the next */
    int32_t stride;    /* `step`, as a distance in the kernel */
    uint8_t taps;      /* the readings that make a sample; an even number */
    uint8_t phases;    /* the positions that a sample can have between two readings */
    uint8_t channels;
    struct ehar_route routes[6];
} ehar_resampler;

/* The size of the `history` array for a sensor of up to `sensor_hz`. The arguments are integers. */
#define EHAR_RESAMPLER_WORDS(sensor_hz, model_hz, channels)                                        \
    ((size_t)((10L * (sensor_hz) / (model_hz) + 11) * (channels)))

/* If `history` has this many more words, the resampler keeps a table of its filter's weights there.
 * It is then faster, but rounds each sample's time to 1/64 of a period. */
#define EHAR_RESAMPLER_TABLE_WORDS 728

/* Prepare `resampler` to convert the readings of `sensor` into samples for `model`. `history` has
 * `words` elements. Both it and `sensor` must outlive `resampler`. After a failure, the resampler
 * gives no samples. */
ehar_status ehar_resampler_init(ehar_resampler *resampler, const ehar_model *model,
                                const ehar_sensor *sensor, int16_t *history, size_t words);

/* Forget all earlier readings. Call it after a gap, along with ehar_reset(). */
void ehar_resampler_reset(ehar_resampler *resampler);

/* Take one reading of `model->channels` values, in the sensor's own counts and axes. */
void ehar_resampler_push(ehar_resampler *resampler, const int16_t *reading);

/* After each push, call this until it returns false. Each `sample` is ready for ehar_push(). It
 * comes about 4 periods of the slower rate late, but is not shifted: the first is at the time of
 * the first reading. */
bool ehar_resampler_pop(ehar_resampler *resampler, int16_t *sample);

/* ---- Optional: checking the sensor's scale and orientation ---- */

/* The fault bits: gravity's magnitude, or its direction, is unlike that in the training data. */
enum { EHAR_WRONG_SCALE = 1, EHAR_WRONG_ORIENTATION = 2 };

/* The number of ways to mount a sensor at right angles. The check compares all of them. */
#define EHAR_TURNS 24

/* The magnitude and the usual directions of gravity in the training data. The generated header
 * declares one, named `activity_posture` by default. */
typedef struct ehar_posture ehar_posture;

/* The state of the check. The caller owns it; its fields are private. */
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

/* Prepare `check`, or start it again. `usual` is the model's posture, such as `&activity_posture`.
 * If it is NULL, only gravity's magnitude is checked, against 1 g. */
ehar_status ehar_gravity_init(ehar_gravity *check, const ehar_model *model,
                              const ehar_posture *usual);

/* Call it with each sample that ehar_push() gets. Returns the fault bits that are set, or 0. */
uint8_t ehar_gravity_push(ehar_gravity *check, const int16_t *sample);

/* While the orientation is wrong, write the axis map that fits best to `better` and return true.
 * `now` is the map that is already applied to the samples, or NULL. Both have 6 elements, and they
 * must not overlap. */
bool ehar_gravity_suggest(const ehar_gravity *check, const int8_t *now, int8_t *better);

#ifdef __cplusplus
}
#endif
#endif

/* A map of the runtime. Each name begins with ehar_, and a .c file's header goes with it.
 *
 * With the default method, a sample passes through these, in order:
 *   stream.c        gathers samples into frames, and turns verdicts into decisions
 *   measures.c      finds a frame's features, on the logarithmic scale of levels.c
 *   rhythm.c        adds those of the last seconds, if the model uses any
 *   recurrent.c     runs the network, through layers.h and dot.c, and gives a verdict
 * The other methods:
 *   window.c, wmarm.c, mdse.c            choose segments of frames, and give a verdict
 *   statistics.c, pooling.c, fourier.c   find a segment's features
 *   network.c, forest.c                  classify them
 * Optional:
 *   bouts.c                              settles decisions into bouts
 *   counting.c, swings.c                 count the steps or repetitions in bouts
 *   resampler.c, lowpass.c, axes.h       convert a sensor's readings to samples
 *   gravity.c                            checks the sensor's scale and orientation
 *   selftest.c                           checks the build
 * Beneath them all:
 *   tables.h                             what a model's generated tables hold
 *   fixed.c, sums.c                      fixed-point functions, and the loops over a frame
 *   plain.h                              the smallest operations, in portable C
 *   arm_dsp.h, arm_thumb1.h              their tuned twins, and all the assembly
 *   arm_dsp_sums.h                       the tuned twin of sums.c
 *   port.h                               the choice between those, and assertions
 * Only so that earlier models keep running:
 *   multiscale.c                         a method that is no longer trained
 *   novelty.c                            "unknown" by distance from the training data
 */
