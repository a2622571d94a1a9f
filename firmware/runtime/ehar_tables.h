/* The constant tables that the generator fills in, and the kernels that read them. Private.
 *
 * Tables name their kernels by pointer, so the linker drops those that a model does not use. The
 * runtime trusts the tables: the generator has checked every size and link.
 */
#ifndef EHAR_TABLES_H
#define EHAR_TABLES_H

#include "edgehar.h"

#ifdef __cplusplus
extern "C" {
#endif

/* A kernel lays out its part of the workspace with macros that give offsets in words. The generated
 * tables check their own sizes against those, and fail to compile if the two differ. */
#define EHAR_CHECK_WORDS(name, needed, given) typedef char name[(needed) == (given) ? 1 : -1]

/* ---- Classifiers: Q15 features to a score out of EHAR_CERTAIN for each output ---- */

typedef void ehar_classify_fn(const void *tables, const int16_t *features, int16_t *scratch,
                              int16_t *scores);

typedef struct {
    ehar_classify_fn *classify;
    const void *tables;
} ehar_classifier;

/* Four outputs of a layer: output o is (bias[o] + row o of weights . inputs) >> shift[o].
 *
 * Weights come in blocks of four rows by four inputs. A row's four are in the order 0, 2, 1, 3,
 * which is how SXTB16 unpacks a word. The members are in the order in which they are used, so that
 * one pointer walks through a whole layer. */
#define EHAR_FOUR_ROWS(inputs)                                                                     \
    struct {                                                                                       \
        int32_t bias[4]; /* it includes the half step that rounds */                               \
        int8_t weights[4 * (inputs)];                                                              \
        uint8_t shift[4];                                                                          \
    }

typedef struct {
    const void *rows; /* an array of EHAR_FOUR_ROWS(inputs) */
    uint16_t inputs;  /* padded to a multiple of 4 */
    uint16_t outputs; /* not padded, though the rows are */
} ehar_layer;

/* The scratch for a layer's outputs before any activation, which have 32 bits each. */
#define EHAR_SUMS_WORDS(outputs) (((outputs) + 3) / 4 * 8)

/* Its activations are Q8. The first are (feature * gain + offset) >> 10, in standard deviations. */
typedef struct {
    const int16_t *gain;
    const int32_t *offset;
    const ehar_layer *layers;
    uint16_t features;
    uint16_t width; /* of the widest input; the scratch holds that, and then a layer's sums */
    uint8_t depth;
} ehar_network;

/* A link of i >= 0 is splits[i], and one below 0 is leaf -1 - i. */
typedef struct {
    uint16_t feature;
    int16_t threshold;
    int16_t child[2]; /* the second if the feature is above the threshold */
} ehar_split;

#define EHAR_LEAF_WHOLE 250

typedef struct {
    const int16_t *roots;
    const ehar_split *splits;
    const uint8_t *leaves; /* `outputs` shares of EHAR_LEAF_WHOLE for each */
    uint8_t trees;
    uint8_t outputs;
} ehar_forest;

ehar_classify_fn ehar_network_classify;
ehar_classify_fn ehar_forest_classify;

/* ---- Features: describe each frame once, then pool the frames of any segment ---- */

/* `frame` holds the kept samples of one channel after another's. It may be the scratch too. */
typedef void ehar_describe_fn(const ehar_model *model, const int16_t *frame, int16_t *scratch,
                              int16_t *description);

/* `descriptions` holds those of `frames` frames, oldest first. */
typedef void ehar_pool_fn(const ehar_model *model, const int16_t *descriptions, uint8_t frames,
                          int16_t *scratch, int16_t *features);

typedef struct {
    ehar_describe_fn *describe;
    ehar_pool_fn *pool;
    const void *tables;
    uint16_t description_words;
} ehar_features;

typedef struct {
    uint8_t short_lag;
    uint8_t long_lag;
} ehar_statistics;

ehar_describe_fn ehar_statistics_describe;
ehar_pool_fn ehar_statistics_pool;

/* The same features, for a method that pools the newest 1, 2, 3, ... frames in turn. Each call adds
 * one frame to running totals, which it keeps after the features. */
ehar_pool_fn ehar_statistics_pool_growing;

#define EHAR_STATISTICS_TOTALS_WORDS(channels) ((channels) / 3 * 76)

/* ---- Methods: a verdict after each frame ---- */

typedef struct {
    int16_t score;
    uint8_t activity;
    uint8_t age; /* how many frames ago the activity began, should it be new */
} ehar_verdict;

/* `memory` is the method's part of the workspace: zero after a reset, and kept between calls. */
typedef void ehar_decide_fn(const ehar_state *state, int16_t *memory, ehar_verdict *verdict);

typedef struct {
    ehar_decide_fn *decide;
    const void *tables;
} ehar_method;

typedef struct {
    const ehar_classifier *classifiers; /* one for all lengths, or one for each */
    uint16_t mu;                        /* both out of EHAR_CERTAIN */
    uint16_t smoothing;
    uint8_t classifier_count;
} ehar_wmarm;

#define EHAR_WMARM_SCORES_AT(frames) ((frames) * (frames))
#define EHAR_WMARM_WORST_AT(frames, classes)                                                       \
    (EHAR_WMARM_SCORES_AT(frames) + (frames) * ((classes) + 1))
#define EHAR_WMARM_WORDS(frames, classes) (EHAR_WMARM_WORST_AT(frames, classes) + (frames))

ehar_decide_fn ehar_window_decide; /* its tables are one ehar_classifier */
ehar_decide_fn ehar_wmarm_decide;

/* ---- The whole ---- */

/* Where each part of the workspace starts, in words. The unfinished frame is at 0. So is the
 * scratch, if the features can work in place and nothing reads the frame after them. */
typedef struct {
    uint16_t scratch;
    uint16_t features;
    uint16_t history;
    uint16_t memory; /* straight after the history */
} ehar_layout;

/* The samples of a frame that the model reads. The others are never stored. */
typedef struct {
    uint8_t length;
    uint8_t channels;
} ehar_kept;

struct ehar_pipeline {
    ehar_features features;
    ehar_method method;
    void (*remember)(const ehar_state *state); /* NULL if the history is only the newest frame */
    ehar_layout layout;
    ehar_kept kept; /* all of `frame_length`, or every second sample back from the last */
    uint8_t frame_length;
    uint8_t frames; /* in the history */
};

/* Describe the frame, and add that to a history of several. */
void ehar_remember_frame(const ehar_state *state);

#define EHAR_SELFTEST_DECISIONS 24

typedef struct {
    uint32_t digest; /* of the workspace, which shows faults that the decision hides */
    uint16_t confidence;
    uint8_t activity;
} ehar_answer;

struct ehar_known_answers {
    ehar_answer answer[EHAR_SELFTEST_DECISIONS];
};

/* Play the self-test's signal up to the next decision, which is number `step` since a reset. */
void ehar_selftest_step(ehar_state *state, uint8_t step, ehar_answer *answer);

#ifdef __cplusplus
}
#endif
#endif
