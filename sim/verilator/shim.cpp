// Gives an exported core a C interface, which the `verilator` engine loads.
//
// ports.h is written for each core. It defines INPUTS(F) and OUTPUTS(F), which apply F to every
// number on the core's ports: F(port, lowest bit, bits, whether it is signed).

#include <cstdint>

#include "Vtop.h"
#include "ports.h"
#include "verilated.h"

namespace {

constexpr uint64_t ones(int bits) { return bits >= 64 ? ~0ULL : (1ULL << bits) - 1; }

template <typename Port>
void put(Port& port, int low, int bits, uint64_t value) {
    port = static_cast<Port>((port & ~(ones(bits) << low)) | (value & ones(bits)) << low);
}

template <typename Port>
uint64_t get(const Port& port, int low, int bits) {
    return static_cast<uint64_t>(port) >> low & ones(bits);
}

template <std::size_t WORDS>
void put(VlWide<WORDS>& port, int low, int bits, uint64_t value) {
    for (int done = 0; done < bits;) {
        const int at = low + done, part = std::min(bits - done, 32 - at % 32);
        put(port[at / 32], at % 32, part, value >> done);
        done += part;
    }
}

template <std::size_t WORDS>
uint64_t get(const VlWide<WORDS>& port, int low, int bits) {
    uint64_t value = 0;
    for (int done = 0; done < bits;) {
        const int at = low + done, part = std::min(bits - done, 32 - at % 32);
        value |= get(port[at / 32], at % 32, part) << done;
        done += part;
    }
    return value;
}

int64_t extend(uint64_t value, int bits, bool is_signed) {
    return static_cast<int64_t>(is_signed && value >> (bits - 1) ? value | ~ones(bits) : value);
}

struct Device {
    VerilatedContext context;
    std::unique_ptr<Vtop> top;
};

}  // namespace

extern "C" {

// Registers and RAM start with random bits, so a core that relies on them gives wrong answers.
Device* chest_open() {
    auto* device = new Device;
    Verilated::threadContextp(&device->context);
    device->context.threads(1);
    device->context.randReset(2);
    device->context.randSeed(1);
    device->top = std::make_unique<Vtop>(&device->context);
    return device;
}

void chest_close(Device* device) {
    Verilated::threadContextp(&device->context);
    delete device;
}

// One clock. The outputs are read just before its rising edge.
void chest_cycle(Device* device, bool reset, const int64_t* inputs, int64_t* outputs) {
    Verilated::threadContextp(&device->context);
    Vtop& top = *device->top;
#define PUT(port, low, bits, is_signed) put(top.port, low, bits, static_cast<uint64_t>(*inputs++));
#define GET(port, low, bits, is_signed) *outputs++ = extend(get(top.port, low, bits), bits, is_signed);
    INPUTS(PUT)
    top.rst = reset;
    top.clk = 0;
    top.eval();
    OUTPUTS(GET)
    top.clk = 1;
    top.eval();
}
}
