/* I2C by DMA, with the processor asleep. The controller runs the fast clock only in a transfer. */
#include "nrf52_private.h"

/* Erratum 219: at 400 kHz the clock is low for less time than the I2C specification asks. */
#define FREQUENCY_390_KHZ 0x06200000
#define BYTE_US           24
#define GRACE_US          5000 /* for a device that stretches the clock */
#define HALF_CLOCK_US     10
#define CLOCKS_TO_FREE    9 /* a byte and its acknowledgement */
#define OPEN_DRAIN        (P_PIN_CNF_PULLUP | P_PIN_CNF_S0D1)

static uint8_t scl, sda;
static volatile bool ended;

void nrf_i2c_choose_pins(uint8_t scl_pin, uint8_t sda_pin)
{
    TWIM0_PSEL_SCL = scl = scl_pin;
    TWIM0_PSEL_SDA = sda = sda_pin;
    TWIM0_FREQUENCY = FREQUENCY_390_KHZ;
}

void nrf_i2c_handler(void)
{
    clear_now(&TWIM0_INTEN);
    ended = true;
}

static bool has_ended(void)
{
    return ended;
}

static bool wait_for(uint32_t events, size_t bytes)
{
    ended = false;
    TWIM0_INTEN = events;
    nrf_sleep_for(GRACE_US + (uint32_t)bytes * BYTE_US, has_ended);
    return ended;
}

static void drive(uint8_t pin, bool high)
{
    nrf_pin_write(pin, high);
    port_pause(HALF_CLOCK_US);
}

void port_i2c_reset(void)
{
    TWIM0_ENABLE = 0;
    nrf_pin_write(scl, true);
    nrf_pin_write(sda, true);
    nrf_pin_configure(scl, OPEN_DRAIN | P_PIN_CNF_OUTPUT);
    nrf_pin_configure(sda, OPEN_DRAIN | P_PIN_CNF_OUTPUT);
    port_pause(HALF_CLOCK_US);

    /* A device that was cut off in a byte holds SDA until it has been clocked to the end of it. */
    for (int clocks = 0; clocks < CLOCKS_TO_FREE && !nrf_pin_read(sda); clocks++) {
        drive(scl, false);
        drive(scl, true);
    }
    drive(sda, false); /* a start and a stop */
    drive(sda, true);

    nrf_pin_configure(scl, OPEN_DRAIN);
    nrf_pin_configure(sda, OPEN_DRAIN);
    TWIM0_ENABLE = TWIM0_ENABLE_ENABLED;
}

i2c_status port_i2c_transfer(uint8_t address, const uint8_t *out, size_t out_length, uint8_t *in,
                             size_t in_length)
{
    TWIM0_ADDRESS = address;
    TWIM0_TXD_PTR = (uintptr_t)out;
    TWIM0_TXD_MAXCNT = out_length;
    TWIM0_RXD_PTR = (uintptr_t)in;
    TWIM0_RXD_MAXCNT = in_length;
    TWIM0_SHORTS = in_length > 0 ? TWIM0_SHORTS_LASTTX_STARTRX | TWIM0_SHORTS_LASTRX_STOP
                                 : TWIM0_SHORTS_LASTTX_STOP;
    TWIM0_EVENTS_STOPPED = 0;
    TWIM0_EVENTS_ERROR = 0;
    __asm__ volatile("dmb" ::: "memory"); /* `out` must be in RAM before the DMA reads it */
    if (out_length > 0) {
        TWIM0_TASKS_STARTTX = 1;
    } else {
        TWIM0_TASKS_STARTRX = 1;
    }

    const bool in_time = wait_for(TWIM0_INTEN_STOPPED | TWIM0_INTEN_ERROR, out_length + in_length);
    if (in_time && !TWIM0_EVENTS_ERROR) {
        return in_length == 0 || TWIM0_RXD_AMOUNT == in_length ? I2C_OK : I2C_BROKEN;
    }
    TWIM0_TASKS_STOP = 1; /* the controller does not stop by itself after an error */
    const bool stopped = wait_for(TWIM0_INTEN_STOPPED, 0);
    const uint32_t errors = TWIM0_ERRORSRC;
    TWIM0_ERRORSRC = errors;
    if (!stopped) {
        TWIM0_ENABLE = 0; /* or the DMA could yet write to `in`; port_i2c_reset() undoes this */
    }
    return stopped && errors == TWIM0_ERRORSRC_ANACK ? I2C_UNANSWERED : I2C_BROKEN;
}
