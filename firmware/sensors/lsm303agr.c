/* The accelerometer of ST's LSM303AGR, at 8 g and 12 bits. Its only mode that draws less has
 * 8 bits, in steps of 63 mg. */
#include "edgehar.h"
#include "registers.h"
#include "sensors.h"

enum {
    WHO_AM_I = 0x0F,
    CTRL_REG1 = 0x20,
    CTRL_REG2 = 0x21,
    CTRL_REG4 = 0x23,
    CTRL_REG5 = 0x24,
    OUT_X_L = 0x28,
    FIFO_CTRL_REG = 0x2E,
    FIFO_SRC_REG = 0x2F,
    AUTO_INCREMENT = 0x80 /* in the address of a burst */
};

enum { IDENTITY = 0x33 };
enum { ALL_AXES = 0x07, CODE_OF_50_HZ = 4, CODE_OF_400_HZ = 7 };
enum { NO_HIGH_PASS = 0x00 };
enum { BLOCK_UPDATE = 0x80, RANGE_8_G = 0x20, HIGH_RESOLUTION = 0x08 };
enum { FIFO_ENABLE = 0x40 };
enum { FIFO_BYPASS = 0x00, FIFO_STREAM = 0x80 };
enum { FIFO_OVERRUN = 0x40, FIFO_LEVEL = 0x1F };

#define SETTLING_SAMPLES 8

static imu_status start(imu_device *imu, uint16_t model_hz)
{
    uint8_t code = CODE_OF_50_HZ;

    /* Four times the model's rate, as at 12 bits the chip's bandwidth is a ninth of its rate. */
    for (imu->rate_hz = 50; imu->rate_hz < 4 * model_hz && code < CODE_OF_400_HZ; code++) {
        imu->rate_hz *= 2;
    }
    /* It has no reset, so write all that the readings depend on. */
    TRY(registers_expect(imu, WHO_AM_I, IDENTITY));
    TRY(registers_set(imu, FIFO_CTRL_REG, FIFO_BYPASS));
    TRY(registers_set(imu, CTRL_REG2, NO_HIGH_PASS));
    TRY(registers_set(imu, CTRL_REG4, BLOCK_UPDATE | RANGE_8_G | HIGH_RESOLUTION));
    TRY(registers_set(imu, CTRL_REG5, FIFO_ENABLE));
    TRY(registers_set(imu, CTRL_REG1, (uint8_t)(code << 4 | ALL_AXES)));
    port_pause(SETTLING_SAMPLES * UINT32_C(1000000) / imu->rate_hz);
    return registers_write(imu, FIFO_CTRL_REG, FIFO_STREAM);
}

static imu_status stop(const imu_device *imu)
{
    return registers_write(imu, CTRL_REG1, 0);
}

static imu_status level(const imu_device *imu, size_t *count)
{
    uint8_t source;

    TRY(registers_read(imu, FIFO_SRC_REG, &source, 1));
    *count = source & FIFO_LEVEL;
    return source & FIFO_OVERRUN ? IMU_OVERFLOWED : IMU_OK;
}

static imu_status read(const imu_device *imu, int16_t *samples, size_t count)
{
    return registers_read_words(imu, OUT_X_L | AUTO_INCREMENT, samples, 3 * count);
}

const imu_driver lsm303agr = {
    .start = start,
    .stop = stop,
    .level = level,
    .read = read,
    .accelerometer_scale = IMU_SCALE(3.9e-3 / 16 * EHAR_COUNTS_PER_G), /* left-justified */
};
