/* BBC micro:bit v2. Its UART goes to USB through the interface chip. */
#include "board.h"
#include "nrf52.h"
#include "sensors.h"
#include "wearable_config.h"

#define DOT      UINT32_C(0x0001000)
#define CROSS    UINT32_C(0x1151151)
#define SAD_FACE UINT32_C(0x1170140)

#define DEBOUNCE_US 10000

/* See the micro:bit's I2C protocol and power management specifications. */
#define INTERFACE_ADDRESS 0x70
#define INTERFACE_CALLING NRF_PIN(0, 25) /* low while it has something to be read */
#define INTERFACE_WAIT_US 10000
enum { NOTHING = 0x00, READ_RESPONSE = 0x11, WRITE_REQUEST = 0x12 };
enum { POWER_MODE = 0x07, LED_WHILE_ASLEEP = 0x08, USER_EVENT = 0x09 };
enum { LONG_PRESS = 0x03, POWER_DOWN = 0x08 };

static const uint8_t buttons[] = {[BOARD_BUTTON_A] = NRF_PIN(0, 14),
                                  [BOARD_BUTTON_B] = NRF_PIN(0, 23)};
static bool is_up[sizeof buttons];

const imu_driver *const board_imu = &lsm303agr;
const uint8_t board_imu_address = 0x19;
const uint32_t board_glimpse_us = 400000;
const bool board_has_buttons = true;

static void watch_button(size_t button)
{
    is_up[button] = nrf_pin_read(buttons[button]);
    nrf_pin_watch(buttons[button], is_up[button], P_PIN_CNF_PULLUP);
}

void board_start(void)
{
    static const nrf_board board = {
        .uart_tx = NRF_PIN(0, 6),
        .uart_rx = NRF_PIN(1, 8),
        .i2c_scl = NRF_PIN(0, 8),
        .i2c_sda = NRF_PIN(0, 16),
        .has_debug_probe = true,
    };
    static const uint8_t matrix[] = {
        NRF_PIN(0, 21), NRF_PIN(0, 22), NRF_PIN(0, 15), NRF_PIN(0, 24), NRF_PIN(0, 19),
        NRF_PIN(0, 28), NRF_PIN(0, 11), NRF_PIN(0, 31), NRF_PIN(1, 5),  NRF_PIN(0, 30),
    };

    nrf_start(&board);
    nrf_matrix_start(matrix);
    nrf_pin_configure(INTERFACE_CALLING, P_PIN_CNF_PULLUP);
    for (size_t button = 0; button < sizeof buttons; button++) {
        nrf_pin_configure(buttons[button], P_PIN_CNF_PULLUP);
        watch_button(button);
    }
}

void board_power_imu(void)
{
    port_pause(5000); /* it has no switch, but may still be booting */
}

static uint32_t picture_of(int what)
{
    static const uint32_t letters[] = WEARABLE_LETTERS;

    switch (what) {
    case BOARD_SHOW_NOTHING:
        return 0;
    case BOARD_SHOW_WAITING:
        return DOT;
    case BOARD_SHOW_FAULT:
        return SAD_FACE;
    case BOARD_SHOW_ROOM:
        return CROSS;
    default: /* an LED for each step of room */
        return what >= 0 ? letters[what] : (UINT32_C(1) << (BOARD_SHOW_ROOM - what)) - 1;
    }
}

void board_show(int what)
{
    nrf_matrix_show(picture_of(what));
}

bool board_button_has_moved(void)
{
    return nrf_pin_has_moved(buttons[BOARD_BUTTON_A]) || nrf_pin_has_moved(buttons[BOARD_BUTTON_B]);
}

int board_take_press(void)
{
    for (size_t button = 0; button < sizeof buttons; button++) {
        if (nrf_pin_has_moved(buttons[button])) {
            const bool was_up = is_up[button];
            port_pause(DEBOUNCE_US);
            watch_button(button);
            if (was_up && !is_up[button]) {
                return (int)button;
            }
        }
    }
    return BOARD_NO_BUTTON;
}

/* The first version of the chip loses the transfer that wakes it, so each begins with a dummy. */
static bool transfer_with_interface(const uint8_t *out, size_t out_length, uint8_t *in,
                                    size_t in_length)
{
    uint8_t dummy = NOTHING;

    (void)port_i2c_transfer(INTERFACE_ADDRESS, &dummy, 1, NULL, 0);
    port_pause(INTERFACE_WAIT_US);
    return port_i2c_transfer(INTERFACE_ADDRESS, out, out_length, in, in_length) == I2C_OK;
}

static void set_interface(uint8_t property, uint8_t value)
{
    uint8_t message[] = {WRITE_REQUEST, property, 1, value};

    (void)transfer_with_interface(message, sizeof message, NULL, 0);
    (void)transfer_with_interface(NULL, 0, message, 2); /* it calls until its answer is read */
}

/* A long press of the reset button only tells this chip, which must switch the board off. */
void board_tend(void)
{
    const imu_device imu = {.address = board_imu_address};
    uint8_t event[4];

    if (!nrf_pin_read(INTERFACE_CALLING) && transfer_with_interface(NULL, 0, event, sizeof event) &&
        event[0] == READ_RESPONSE && event[1] == USER_EVENT && event[3] == LONG_PRESS) {
        nrf_matrix_show(0);
        (void)board_imu->stop(&imu);
        set_interface(LED_WHILE_ASLEEP, false);
        set_interface(POWER_MODE, POWER_DOWN);
        port_pause(INTERFACE_WAIT_US);
        nrf_switch_off(INTERFACE_CALLING); /* it calls again when USB is plugged in */
    }
}
