// Clocks a Verilated core on random bits and checks nothing. Prints the seconds for each clock.
// The command line defines WIDTH, the bits of s_axis_tdata.

#include <chrono>
#include <cstdint>
#include <cstdio>

#include "Vcore.h"

int main() {
    constexpr int CLOCKS = 4'000'000;
    Vcore core;
    uint64_t noise = 1;
    core.s_axis_tvalid = 1;
    core.m_axis_tready = 1;
    const auto start = std::chrono::steady_clock::now();
    for (int clock = 0; clock < CLOCKS; clock++) {
        noise = noise * 6364136223846793005 + 1442695040888963407;
        core.rst = clock == 0;
        core.s_axis_tdata = noise >> (64 - WIDTH);
        core.clk = 0;
        core.eval();
        core.clk = 1;
        core.eval();
    }
    const std::chrono::duration<double> elapsed = std::chrono::steady_clock::now() - start;
    std::printf("%g\n", elapsed.count() / CLOCKS);
}
